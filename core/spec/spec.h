// A spec names an engine or a law with its arguments: "truncated(of=normal(sd=2),low=0)".
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/integers.h"

namespace headwater::core {

inline constexpr size_t kMaxSpecNumbers = 450'000;  // In all of a spec's arguments together.
inline constexpr size_t kMaxSpecNames = 256;        // The spec itself and all those nested in it.
inline constexpr int kMaxSpecDepth = 8;
inline constexpr size_t kMaxSpecBytes = size_t{12} << 20;

// A number as written. `whole` is set when it is an integer, which `real` may have rounded.
struct Number {
  static Number OfReal(double real);
  static Number OfWhole(Int128 whole);

  double real = 0;
  std::optional<Int128> whole;
};

struct Argument;

struct Spec {
  std::string name;
  std::vector<Argument> arguments;
};

// A bare word such as `ziggurat` is a Spec with no arguments. A matrix is its rows in one list.
using Value = std::variant<Number, std::vector<Number>, Spec, std::vector<Spec>>;

struct Argument {
  std::string name;
  Value value;
};

// Reads a decimal number, a hex float, `inf`, or a power with an offset such as `2^31-1`.
absl::StatusOr<Number> ParseNumber(absl::string_view field, absl::string_view text);

// Checks syntax and the limits above. `field` names the text in refusals.
absl::StatusOr<Spec> ParseSpec(absl::string_view field, absl::string_view text);

// The limits above, for a spec that was built and not parsed.
absl::Status CheckSpecSize(absl::string_view field, const Spec& spec);

// Text that parses back to an equal value.
std::string ToString(const Number& number);
std::string ToString(const Value& value);
std::string ToString(const Spec& spec);

}  // namespace headwater::core
