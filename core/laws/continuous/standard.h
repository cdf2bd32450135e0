// Standard variates that laws of other families build on.
#pragma once

#include <span>

#include "absl/status/statusor.h"
#include "core/laws/law.h"

namespace headwater::core {

// The shapes and degrees of freedom that are served.
inline constexpr double kSmallestShape = 1e-300;
inline constexpr double kLargestShape = 1e15;

// The values of `normal` at these uniforms. The spans have one size and do not overlap.
void StandardNormalQuantiles(std::span<const double> uniforms, std::span<double> out, Path path);

// The logarithm of a gamma(shape) variate, by inversion of one uniform. It stays finite where the
// variate itself underflows. Making one takes about 0.1 ms, so share it between equal shapes.
absl::StatusOr<LawPtr> MakeLogGammaLaw(double shape);

}  // namespace headwater::core
