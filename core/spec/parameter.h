// Declares what an engine or a law takes. One declaration feeds validation, listings and docs:
//
//   Real("sd", "Standard deviation").Above(0).Default("1")
#pragma once

#include <limits>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "core/base/integers.h"

namespace headwater::core {

struct Parameter {
  enum class Kind { kReal, kInteger, kReals, kIntegers, kChoice, kSpec, kSpecs };

  // Bounds on a real, or on each real of a list. Reals are finite unless MayBeInfinite.
  Parameter Above(double bound) &&;
  Parameter AtLeast(double bound) &&;
  Parameter Below(double bound) &&;
  Parameter AtMost(double bound) &&;
  Parameter MayBeInfinite() &&;
  // Bounds on the length of a list; at least 1 by default.
  Parameter Length(size_t shortest, size_t longest) &&;
  // A parameter is required unless it has a default, written as in a spec, or is optional.
  Parameter Default(absl::string_view text) &&;
  Parameter Optional() &&;
  // It decides a variate's cost or shape, and so takes no column.
  Parameter Fixed() &&;

  // "above 0", "an integer from 1 to 2^62", "one of inversion, ziggurat".
  std::string DescribeRange() const;

  absl::string_view name;
  absl::string_view description;
  Kind kind = Kind::kReal;
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  bool excludes_low = false;
  bool excludes_high = false;
  bool may_be_infinite = false;
  Int128 lowest_integer = 0;
  Int128 highest_integer = 0;
  size_t min_length = 1;
  size_t max_length = std::numeric_limits<size_t>::max();
  std::vector<absl::string_view> choices;
  absl::string_view default_text;
  bool required = true;
  bool fixed = false;
};

// A list parameter also takes a single item without brackets. A choice defaults to its first word.
Parameter Real(absl::string_view name, absl::string_view description);
Parameter Reals(absl::string_view name, absl::string_view description);
Parameter Integer(absl::string_view name, absl::string_view description, Int128 low, Int128 high);
Parameter Integers(absl::string_view name, absl::string_view description, Int128 low, Int128 high);
Parameter Choice(absl::string_view name, absl::string_view description,
                 std::vector<absl::string_view> choices);
Parameter NestedSpec(absl::string_view name, absl::string_view description);
Parameter NestedSpecs(absl::string_view name, absl::string_view description);

}  // namespace headwater::core
