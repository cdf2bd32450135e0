#include "core/spec/parameter.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/base/text.h"
#include "core/spec/spec.h"

namespace headwater::core {
namespace {

std::string DescribeBound(double bound) {
  const Number number = Number::OfReal(bound);
  const std::string shortest = Shortest(bound);
  const std::string whole = number.whole ? Readable(*number.whole) : shortest;
  return whole.size() <= shortest.size() ? whole : shortest;
}

std::string DescribeReal(const Parameter& real) {
  const bool has_low = std::isfinite(real.low);
  const bool has_high = std::isfinite(real.high);
  if (has_low && has_high && !real.excludes_low && !real.excludes_high) {
    return absl::StrCat("from ", DescribeBound(real.low), " to ", DescribeBound(real.high));
  }
  std::vector<std::string> parts;
  if (!real.may_be_infinite && !(has_low && has_high)) parts.emplace_back("finite");
  if (has_low) {
    parts.push_back((real.excludes_low ? "above " : "at least ") + DescribeBound(real.low));
  }
  if (has_high) {
    parts.push_back((real.excludes_high ? "below " : "at most ") + DescribeBound(real.high));
  }
  return parts.empty() ? "a number, -inf or inf" : absl::StrJoin(parts, " and ");
}

std::string DescribeList(const Parameter& list, size_t longest, absl::string_view items) {
  longest = std::min(longest, list.max_length);
  if (list.min_length == longest) return absl::StrCat("a list of ", longest, " ", items);
  return absl::StrCat("a list of ", list.min_length, " to ", longest, " ", items);
}

}  // namespace

Parameter Parameter::Above(double bound) && {
  excludes_low = true;
  return std::move(*this).AtLeast(bound);
}

Parameter Parameter::AtLeast(double bound) && {
  low = bound;
  return std::move(*this);
}

Parameter Parameter::Below(double bound) && {
  excludes_high = true;
  return std::move(*this).AtMost(bound);
}

Parameter Parameter::AtMost(double bound) && {
  high = bound;
  return std::move(*this);
}

Parameter Parameter::MayBeInfinite() && {
  may_be_infinite = true;
  return std::move(*this);
}

Parameter Parameter::Length(size_t shortest, size_t longest) && {
  min_length = shortest;
  max_length = longest;
  return std::move(*this);
}

Parameter Parameter::Default(absl::string_view text) && {
  default_text = text;
  return std::move(*this).Optional();
}

Parameter Parameter::Optional() && {
  required = false;
  return std::move(*this);
}

Parameter Parameter::Fixed() && {
  fixed = true;
  return std::move(*this);
}

std::string Parameter::DescribeRange() const {
  const auto integers = [this] {
    return absl::StrCat("from ", Readable(lowest_integer), " to ", Readable(highest_integer));
  };
  switch (kind) {
    case Kind::kReal:
      return DescribeReal(*this);
    case Kind::kInteger:
      return "an integer " + integers();
    case Kind::kReals:
      return DescribeList(*this, kMaxHeldNumbers, "numbers, each " + DescribeReal(*this));
    case Kind::kIntegers:
      return DescribeList(*this, kMaxSpecNumbers, "integers, each " + integers());
    case Kind::kChoice:
      return "one of " + absl::StrJoin(choices, ", ");
    case Kind::kSpec:
      return "a spec";
    case Kind::kSpecs:
      return DescribeList(*this, kMaxSpecNames - 1, "specs");
  }
  return {};
}

Parameter Real(absl::string_view name, absl::string_view description) {
  return {.name = name, .description = description, .kind = Parameter::Kind::kReal};
}

Parameter Reals(absl::string_view name, absl::string_view description) {
  return {.name = name, .description = description, .kind = Parameter::Kind::kReals};
}

Parameter Integer(absl::string_view name, absl::string_view description, Int128 low, Int128 high) {
  return {.name = name,
          .description = description,
          .kind = Parameter::Kind::kInteger,
          .lowest_integer = low,
          .highest_integer = high};
}

Parameter Integers(absl::string_view name, absl::string_view description, Int128 low, Int128 high) {
  Parameter list = Integer(name, description, low, high);
  list.kind = Parameter::Kind::kIntegers;
  return list;
}

Parameter Choice(absl::string_view name, absl::string_view description,
                 std::vector<absl::string_view> choices) {
  const absl::string_view first = choices.front();
  return Parameter{.name = name,
                   .description = description,
                   .kind = Parameter::Kind::kChoice,
                   .choices = std::move(choices)}
      .Default(first);
}

Parameter NestedSpec(absl::string_view name, absl::string_view description) {
  return {.name = name, .description = description, .kind = Parameter::Kind::kSpec};
}

Parameter NestedSpecs(absl::string_view name, absl::string_view description) {
  return {.name = name, .description = description, .kind = Parameter::Kind::kSpecs};
}

}  // namespace headwater::core
