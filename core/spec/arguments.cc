#include "core/spec/arguments.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <functional>

#include "core/base/float_environment.h"
#include "core/base/interrupt.h"
#include "core/base/text.h"

namespace headwater::core {
namespace {

// Checks one value against its parameter, and brings it to the form that the parameter's kind has.
class ValueChecker {
 public:
  ValueChecker(absl::string_view owner, const Parameter& parameter, Arguments::Canonicaliser nested)
      : owner_(owner), parameter_(parameter), nested_(nested) {}

  absl::StatusOr<Value> Check(const Value& value) const {
    switch (parameter_.kind) {
      case Parameter::Kind::kReal:
      case Parameter::Kind::kInteger:
        return CheckOne<Number>(value);
      case Parameter::Kind::kReals:
        return CheckReals(value);
      case Parameter::Kind::kIntegers:
        return CheckList<Number>(value);
      case Parameter::Kind::kChoice:
      case Parameter::Kind::kSpec:
        return CheckOne<Spec>(value);
      case Parameter::Kind::kSpecs:
        return CheckList<Spec>(value);
    }
    return value;
  }

  absl::Status Refuse(absl::string_view found) const {
    return Invalid(absl::StrCat(owner_, ".", parameter_.name), "must be ",
                   parameter_.DescribeRange(), "; got ", found);
  }

 private:
  template <typename Item>
  absl::StatusOr<Value> CheckOne(const Value& value) const {
    const Item* item = std::get_if<Item>(&value);
    if (item == nullptr) return Refuse(Quoted(ToString(value)));
    return CheckItem(*item);
  }

  // What `keep` takes from each item, once that is checked.
  template <typename Item, typename Kept = Item, typename Keep = std::identity>
  absl::StatusOr<std::vector<Kept>> CheckList(const Value& value, Keep keep = {}) const {
    std::span<const Item> items;
    if (const auto* list = std::get_if<std::vector<Item>>(&value)) {
      items = *list;
    } else if (const Item* single = std::get_if<Item>(&value)) {
      items = {single, 1};
    } else {
      return Refuse(Quoted(ToString(value)));
    }
    HW_RETURN_IF_ERROR(CheckLength(items.size()));
    std::vector<Kept> kept;
    kept.reserve(items.size());
    for (size_t i = 0; i < items.size(); ++i) {
      PollEvery<1024>(i);
      absl::StatusOr<Item> checked = CheckItem(items[i]);
      if (!checked.ok()) return AtItem(checked.status(), i);
      kept.push_back(std::invoke(keep, *std::move(checked)));
    }
    return kept;
  }

  absl::StatusOr<Value> CheckReals(const Value& value) const {
    const auto* list = std::get_if<RealList>(&value);
    if (list == nullptr) {
      HW_ASSIGN_OR_RETURN(std::vector<double> reals,
                          (CheckList<Number, double>(value, &Number::real)));
      return RealList(std::move(reals));
    }
    const std::span<const double> items = list->items();
    HW_RETURN_IF_ERROR(CheckLength(items.size()));
    bool has_minus_zero = false;
    // Strictly between these, an item is valid whatever the parameter's ends allow.
    const double low = parameter_.low;
    const double high = parameter_.high;
    for (size_t first = 0; first < items.size(); first += kPassStride) {
      Poll();
      for (size_t i = first; i < std::min(first + kPassStride, items.size()); ++i) {
        const double item = items[i];
        has_minus_zero |= std::bit_cast<uint64_t>(item) == uint64_t{1} << 63;
        if ((item > low && item < high) || IsInRange(item)) continue;
        return AtItem(Refuse(ToString(Number::OfDouble(item))), i);
      }
    }
    if (!has_minus_zero) return value;
    std::vector<double> reals(items.begin(), items.end());
    std::ranges::replace(reals, 0.0, 0.0);
    return RealList(std::move(reals));
  }

  absl::Status CheckLength(size_t length) const {
    if (length >= parameter_.min_length && length <= parameter_.max_length) return absl::OkStatus();
    return Refuse(absl::StrCat("a list of ", length));
  }

  static absl::Status AtItem(const absl::Status& refusal, size_t index) {
    return {refusal.code(), absl::StrCat(refusal.message(), " (item ", index + 1, ")")};
  }

  bool IsInRange(double real) const {
    const Parameter& range = parameter_;
    return (range.excludes_low ? real > range.low : real >= range.low) &&
           (range.excludes_high ? real < range.high : real <= range.high) &&
           (range.may_be_infinite || std::isfinite(real));
  }

  absl::StatusOr<Number> CheckItem(const Number& number) const {
    const Parameter& range = parameter_;
    if (range.kind == Parameter::Kind::kInteger || range.kind == Parameter::Kind::kIntegers) {
      if (number.whole >= range.lowest_integer && number.whole <= range.highest_integer) {
        return number;
      }
    } else if (IsInRange(number.real)) {
      const Number rounded = Number::OfDouble(number.real);
      if (std::abs(number.real) > 0x1p63) return rounded;
      // The end of a truncation may cut whole numbers, and must not move past any.
      if (range.may_be_infinite && std::isinf(range.low) && number.whole &&
          number.whole != rounded.whole) {
        return Refuse(ToString(number) + ", which a double would round to " + ToString(rounded));
      }
      return rounded;
    }
    return Refuse(ToString(number));
  }

  absl::StatusOr<Spec> CheckItem(const Spec& spec) const {
    if (parameter_.kind != Parameter::Kind::kChoice) return nested_(spec);
    if (spec.arguments.empty() && std::ranges::count(parameter_.choices, spec.name) != 0) {
      return spec;
    }
    return Refuse(Quoted(ToString(spec)));
  }

  absl::string_view owner_;
  const Parameter& parameter_;
  Arguments::Canonicaliser nested_;
};

absl::Status CheckArgumentNames(const Spec& spec, std::span<const Parameter> parameters) {
  std::vector<absl::string_view> known;
  for (const Parameter& parameter : parameters) known.push_back(parameter.name);
  for (const Argument& argument : spec.arguments) {
    if (std::ranges::count(known, argument.name) == 0) {
      return Invalid(spec.name, "has no parameter ", Quoted(argument.name), "; ",
                     Suggestion(argument.name, known));
    }
    if (std::ranges::count(spec.arguments, argument.name, &Argument::name) > 1) {
      return Invalid(absl::StrCat(spec.name, ".", argument.name), "is given more than once");
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Value> DefaultValue(const Parameter& parameter, const ValueChecker& checker) {
  HW_ASSIGN_OR_RETURN(const Spec holder,
                      ParseSpec(parameter.name, absl::StrCat("x(x=", parameter.default_text, ")")));
  return checker.Check(holder.arguments.front().value);
}

}  // namespace

absl::StatusOr<Arguments> Arguments::Bind(const Spec& spec, std::span<const Parameter> parameters,
                                          Canonicaliser nested) {
  const FloatEnvironment environment;
  Poll();
  HW_RETURN_IF_ERROR(CheckArgumentNames(spec, parameters));
  Arguments arguments;
  arguments.bound_.name = spec.name;
  for (const Parameter& parameter : parameters) {
    const ValueChecker checker(spec.name, parameter, nested);
    std::optional<Value> value;
    if (!parameter.default_text.empty()) {
      HW_ASSIGN_OR_RETURN(value, DefaultValue(parameter, checker));
    }
    bool is_default = true;
    const auto given = std::ranges::find(spec.arguments, parameter.name, &Argument::name);
    if (given != spec.arguments.end()) {
      HW_ASSIGN_OR_RETURN(Value checked, checker.Check(given->value));
      is_default = value && ToString(*value) == ToString(checked);
      value = std::move(checked);
    }
    if (value) {
      arguments.bound_.arguments.push_back({std::string(parameter.name), *std::move(value)});
      arguments.is_default_.push_back(is_default);
    } else if (parameter.required) {
      return checker.Refuse("nothing, and it has no default");
    }
  }
  return arguments;
}

bool Arguments::Has(absl::string_view name) const {
  return std::ranges::count(bound_.arguments, name, &Argument::name) != 0;
}

const Value& Arguments::Find(absl::string_view name) const {
  const auto found = std::ranges::find(bound_.arguments, name, &Argument::name);
  if (found == bound_.arguments.end()) std::abort();
  return found->value;
}

double Arguments::Real(absl::string_view name) const { return std::get<Number>(Find(name)).real; }

Int128 Arguments::Integer(absl::string_view name) const {
  return std::get<Number>(Find(name)).whole.value();
}

std::vector<double> Arguments::Reals(absl::string_view name) const {
  const std::span<const double> items = List(name).items();
  return {items.begin(), items.end()};
}

const RealList& Arguments::List(absl::string_view name) const {
  return std::get<RealList>(Find(name));
}

std::vector<Int128> Arguments::Integers(absl::string_view name) const {
  const auto& numbers = std::get<std::vector<Number>>(Find(name));
  std::vector<Int128> integers(numbers.size());
  std::ranges::transform(numbers, integers.begin(), [](auto& one) { return one.whole.value(); });
  return integers;
}

const std::string& Arguments::Choice(absl::string_view name) const { return Nested(name).name; }

const Spec& Arguments::Nested(absl::string_view name) const { return std::get<Spec>(Find(name)); }

const std::vector<Spec>& Arguments::NestedList(absl::string_view name) const {
  return std::get<std::vector<Spec>>(Find(name));
}

Spec Arguments::Canonical() const {
  Spec spec{.name = bound_.name};
  for (size_t i = 0; i < is_default_.size(); ++i) {
    if (!is_default_[i]) spec.arguments.push_back(bound_.arguments[i]);
  }
  return spec;
}

}  // namespace headwater::core
