#include "core/spec/spec.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "core/base/interrupt.h"
#include "core/base/status.h"

namespace headwater::core {
namespace {

struct SpecSize {
  size_t numbers = 0;
  size_t names = 0;
  int depth = 0;
};

void MeasureSpec(const Spec& spec, int depth, SpecSize& size) {
  ++size.names;
  size.depth = std::max(size.depth, depth);
  if (depth > kMaxSpecDepth) return;
  for (const Argument& argument : spec.arguments) {
    if (const auto* numbers = std::get_if<std::vector<Number>>(&argument.value)) {
      size.numbers += numbers->size();
    } else if (const auto* reals = std::get_if<RealList>(&argument.value)) {
      size.numbers += reals->items().size();
    } else if (const auto* nested = std::get_if<Spec>(&argument.value)) {
      MeasureSpec(*nested, depth + 1, size);
    } else if (const auto* list = std::get_if<std::vector<Spec>>(&argument.value)) {
      for (const Spec& item : *list) MeasureSpec(item, depth + 1, size);
    } else {
      ++size.numbers;
    }
  }
}

constexpr size_t kPrintedBetweenPolls = 256;

struct ValuePrinter {
  template <typename Item>
  std::string operator()(const Item& item) const {
    return ToString(item);
  }

  template <typename Item>
  std::string operator()(const std::vector<Item>& items) const {
    Pacer pacer(kPrintedBetweenPolls);
    const auto append = [&pacer](std::string* out, const Item& item) {
      pacer.Count();
      *out += ToString(item);
    };
    return absl::StrCat("[", absl::StrJoin(items, ",", append), "]");
  }

  std::string operator()(const RealList& list) const {
    if (list.items().size() > kMaxSpecNumbers) {
      return absl::StrCat("[", list.items().size(), " numbers]");
    }
    Pacer pacer(kPrintedBetweenPolls);
    const auto append = [&pacer](std::string* out, double item) {
      pacer.Count();
      *out += ToString(Number::OfDouble(item));
    };
    return absl::StrCat("[", absl::StrJoin(list.items(), ",", append), "]");
  }
};

}  // namespace

size_t CountNumbers(const Spec& spec) {
  SpecSize size;
  MeasureSpec(spec, 1, size);
  return size.numbers;
}

absl::Status TooManyNumbers(absl::string_view field, size_t most_numbers, absl::string_view got) {
  const std::string remedy = absl::StrCat(
      ". Up to ", kMaxHeldNumbers, " may be given as arrays, and not as text, to a Python or C++ ",
      "client that computes in process (compute=local)");
  return Invalid(field, "may hold ", most_numbers, " numbers at most; got ", got,
                 most_numbers < kMaxHeldNumbers ? remedy : "");
}

absl::Status CheckSpecSize(absl::string_view field, const Spec& spec, size_t most_numbers) {
  SpecSize size;
  MeasureSpec(spec, 1, size);
  if (size.depth > kMaxSpecDepth) {
    return Invalid(field, "may nest ", kMaxSpecDepth, " deep at most");
  }
  if (size.names > kMaxSpecNames) {
    return Invalid(field, "may hold ", kMaxSpecNames, " names at most; got ", size.names);
  }
  if (size.numbers > most_numbers) {
    return TooManyNumbers(field, most_numbers, absl::StrCat(size.numbers));
  }
  return absl::OkStatus();
}

std::string ToString(const Value& value) { return std::visit(ValuePrinter{}, value); }

std::string ToString(const Spec& spec) {
  if (spec.arguments.empty()) return spec.name;
  const auto append = [](std::string* out, const Argument& argument) {
    absl::StrAppend(out, argument.name, "=", ToString(argument.value));
  };
  return absl::StrCat(spec.name, "(", absl::StrJoin(spec.arguments, ",", append), ")");
}

}  // namespace headwater::core
