#include "core/analysis/spectral.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/engines/modular/lattice.h"

namespace headwater::analysis {

SpectralTable SpectralTest(const core::Recurrence& recurrence, std::string subject) {
  const core::Recurrence linear = recurrence.WithoutConstant();  // That only shifts the lattice.
  const core::BigInteger m = core::ToBig(linear.modulus().value());
  SpectralTable table{.modulus = m.str(), .subject = std::move(subject)};
  std::vector<core::LatticeRow> rows;
  for (size_t size = 1; size <= core::kHighestLatticeDimension; ++size) {
    const core::Recurrence::Polynomial weights = linear.PowerOfZ(core::Steps(size - 1).limbs);
    rows.emplace_back(weights.begin(), weights.end());
    if (size == 1) continue;

    const core::BigInteger nu_squared = core::NuSquared(rows, m);
    const double nu = std::sqrt(static_cast<double>(nu_squared));
    const auto t = static_cast<double>(size);
    const auto order = static_cast<double>(std::min(size, linear.order()));
    // nu for the same lattice scaled to one point in each unit of volume.
    const double scaled = nu / std::pow(static_cast<double>(m), order / t);
    const double best = std::pow(core::TripleHermitePower(size) / 3.0, 0.5 / t);
    const double unit_ball = std::pow(std::numbers::pi, t / 2) / std::tgamma(t / 2 + 1);
    table.rows.push_back({.dimension = static_cast<int>(size),
                          .nu_squared = nu_squared.str(),
                          .plane_distance = 1 / nu,
                          .merit = size <= linear.order() ? 1 : scaled / best,
                          .mu = unit_ball * std::pow(scaled, t)});
  }
  return table;
}

}  // namespace headwater::analysis
