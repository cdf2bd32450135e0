// The distribution functions that variates are judged against. They share no numerical code with
// core/laws, so a mistake there cannot hide itself here.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/laws/law.h"
#include "core/spec/spec.h"

namespace headwater::core {

namespace reference {
struct Model;
}

// The smallest closed interval that holds every value.
struct Support {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  bool discrete = false;
};

// What was lost when values were written down. The coarsest of these applies to each value.
struct Rounding {
  bool float32 = false;
  double step = 0;             // 1e-4 for four decimals.
  int significant_digits = 0;  // 0 for no such limit.
  bool down = false;           // Decimals were cut off towards minus infinity, not rounded.
};

// Cheap to copy, and safe to share between threads.
class ReferenceCdf {
 public:
  // INVALID_ARGUMENT for a bad spec. UNIMPLEMENTED where there is no independent CDF: a vector,
  // `bits` (see EvenIntegers), or a sum with no closed form.
  static absl::StatusOr<ReferenceCdf> Make(const Spec& spec);
  static absl::StatusOr<ReferenceCdf> Make(absl::string_view spec_text);
  // Of one coordinate of a vector law, counted from 0. A scalar law is its own marginal.
  static absl::StatusOr<ReferenceCdf> MakeMarginal(const Spec& spec, size_t coordinate);
  // Each whole number from `low` to `high` equally likely, as an engine's raw bits are.
  static ReferenceCdf EvenIntegers(uint64_t low, uint64_t high);

  double Below(double x) const;   // P(X < x)
  double AtMost(double x) const;  // P(X <= x)
  double Above(double x) const;   // P(X > x), with its own precision in the upper tail.
  // The logarithms of AtMost and Above, which go on where those underflow.
  double LogAtMost(double x) const;
  double LogAbove(double x) const;
  Support support() const;
  // Whether some value of the support is written down as `x`.
  bool Allows(double x, const Rounding& rounding = {}) const;

  // The randomised probability integral transform (Brockwell 2007). A value stands for all that
  // round or underflow to it, and is mapped to a point within their probability, so values that
  // follow the law give uniforms strictly inside (0, 1), whatever its atoms. The point for
  // `values[i]` is chosen by a hash of `key + i`: advance the key by the count to continue a
  // sample, and use a far-off key for another. NaN gives the least uniform.
  // `log_odds`, if given, gets log(u / (1 - u)) of each from its own tail, with none of the
  // rounding that keeps a uniform from nearing 0 or 1.
  void ToUniforms(std::span<const double> values, const Rounding& rounding, uint64_t key,
                  std::span<double> uniforms, std::span<double> log_odds = {}) const;
  // The same for a sampler's output. Takes every `stride`th value until `uniforms` is full.
  void ToUniforms(std::span<const std::byte> values, ValueType type, uint64_t key,
                  std::span<double> uniforms, size_t stride = 1) const;

 private:
  explicit ReferenceCdf(std::shared_ptr<const reference::Model> model) : model_(std::move(model)) {}

  std::shared_ptr<const reference::Model> model_;
};

}  // namespace headwater::core
