// Box and Muller, "A note on the generation of random normal deviates" (1958). A variate's first
// uniform gives the radius, and its second the angle.
#pragma once

#include <array>
#include <cstddef>

#include "core/laws/continuous/inversion/link.h"
#include "core/laws/law.h"

namespace headwater::core {

// Gives the cosine, and then the sine if `pair`.
LawPtr MakeBoxMuller(const Placement& placement, bool pair);

inline constexpr size_t kBoxMullerRun = 32;
using BoxMullerRun = std::array<double, kBoxMullerRun>;

// On Highway: replaces uniforms for radii and angles with the normals of the cosines and the sines.
void BoxMullerInPlace(BoxMullerRun& radii, BoxMullerRun& angles);

}  // namespace headwater::core
