// A spec names an engine or a law with its arguments: "truncated(of=normal(sd=2),low=0)".
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/integers.h"

namespace headwater::core {

// In all of a spec's arguments together: as text or on a server, and as arrays in process.
inline constexpr size_t kMaxSpecNumbers = 450'000;
inline constexpr size_t kMaxHeldNumbers = 30'000'000;
inline constexpr size_t kMaxSpecNames = 256;  // The spec itself and all those nested in it.
inline constexpr int kMaxSpecDepth = 8;
inline constexpr size_t kMaxSpecBytes = size_t{12} << 20;

// A number as written. `whole` is set when it is an integer, which `real` may have rounded.
struct Number {
  static Number OfReal(double real);
  static Number OfWhole(Int128 whole);
  // As a real parameter holds it, where only the double counts, however many digits were written.
  static Number OfDouble(double real);

  double real = 0;
  std::optional<Int128> whole;
};

// A list of doubles, which copies share.
class RealList {
 public:
  explicit RealList(std::vector<double> items)
      : owner_(std::make_shared<const std::vector<double>>(std::move(items))), items_(*owner_) {}
  // The items must outlive the list, and any law that is made from it.
  static RealList Borrowing(std::span<const double> items) { return RealList(nullptr, items); }

  std::span<const double> items() const { return items_; }

 private:
  explicit RealList(std::nullptr_t, std::span<const double> items) : items_(items) {}

  std::shared_ptr<const std::vector<double>> owner_;
  std::span<const double> items_;
};

struct Argument;

struct Spec {
  std::string name;
  std::vector<Argument> arguments;
};

// A bare word such as `ziggurat` is a Spec with no arguments. A matrix is its rows in one list.
using Value = std::variant<Number, std::vector<Number>, Spec, std::vector<Spec>, RealList>;

struct Argument {
  std::string name;
  Value value;
};

// Reads a decimal number, a hex float, `inf`, or a power with an offset such as `2^31-1`.
absl::StatusOr<Number> ParseNumber(absl::string_view field, absl::string_view text);

// Checks syntax and the limits above. `field` names the text in refusals.
absl::StatusOr<Spec> ParseSpec(absl::string_view field, absl::string_view text);

// The limits above, for a spec that was built and not parsed.
absl::Status CheckSpecSize(absl::string_view field, const Spec& spec,
                           size_t most_numbers = kMaxSpecNumbers);
size_t CountNumbers(const Spec& spec);
// The refusal of a spec with more than `most_numbers`, which is one of the two limits.
absl::Status TooManyNumbers(absl::string_view field, size_t most_numbers, absl::string_view got);

// Text that parses back to an equal value. A list too long for that is only described.
std::string ToString(const Number& number);
std::string ToString(const Value& value);
std::string ToString(const Spec& spec);

}  // namespace headwater::core
