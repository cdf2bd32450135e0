// Looks for parallel planes that hold a sample's triples (Marsaglia 1968), from the values alone.
#pragma once

#include <array>
#include <optional>
#include <span>

namespace headwater::plots {

using Triple = std::array<double, 3>;

// The planes on which normal · triple differs from some constant by a whole number.
struct Planes {
  std::array<int, 3> normal = {};
  double coherence = 0;  // 1 if every triple lies on one, and near 0 for independent values.
};

// Searches normals with parts up to 20, which is as fine as a plot can show. The triples should
// share no values. Independent uniforms give a result with a chance of about 1e-6.
std::optional<Planes> FindPlanes(std::span<const Triple> triples);

}  // namespace headwater::plots
