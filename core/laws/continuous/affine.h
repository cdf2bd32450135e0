// Shifting and scaling a law, which is also how laws with shapes get their location and scale.
#pragma once

#include <cmath>
#include <memory>
#include <optional>

#include "core/laws/continuous/continuous_law.h"
#include "core/laws/continuous/inversion/link.h"
#include "core/laws/row_law.h"

namespace headwater::core {

// A value that has saturated stays so: how far beyond the largest double it lay is not known.
inline double Shifted(const Placement& placement, double x) {
  return placement(std::abs(x) == kLargestReal ? x + x : x);
}
void ShiftInPlace(const Placement& placement, std::span<double> values, Path path);

// Whether a bound cuts anything off. One at an end does not, even if that end was rounded, but a
// tail that saturates goes on beyond the largest double.
inline bool CutsBelow(const LawTraits& law, double low) {
  return low > law.lowest || (low == law.lowest && low == -kLargestReal);
}
inline bool CutsAbove(const LawTraits& law, double high) {
  return high < law.highest || (high == law.highest && high == kLargestReal);
}

// shift + scale x. A negative scale reads `law` at 1 - u, so that values still rise with u, and a
// scale of 0 gives a point.
LawPtr MakeAffine(ContinuousPtr law, double shift, double scale);

// The same by rows, for a law that takes one uniform. `shift` and `scale` are places in the entry,
// and without the second the scale is 1.
std::unique_ptr<RowLaw> MakeAffineRows(LawPtr law, size_t shift, std::optional<size_t> scale = {});

}  // namespace headwater::core
