#include "core/laws/continuous/inversion/quadrature.h"

#include <algorithm>
#include <cmath>

#include "core/math/series.h"

namespace headwater::core {
namespace {

constexpr size_t kStageTerms = DensityPanel::kDegree + 1;

// Entry [k][n] is the coefficient of s^n in T_k(2 s - 1), a whole number below 2^53.
constexpr auto kShiftedChebyshev = [] {
  std::array<std::array<double, kStageTerms>, kStageTerms> powers = {{{1}, {-1, 2}}};
  for (size_t k = 2; k < kStageTerms; ++k) {
    for (size_t n = 0; n <= k; ++n) {
      powers[k][n] =
          (n > 0 ? 4 * powers[k - 1][n - 1] : 0) - 2 * powers[k - 1][n] - powers[k - 2][n];
    }
  }
  return powers;
}();

// Kahan's compensated sum.
class RunningArea {
 public:
  void Add(double area) {
    const double term = area - excess_;
    const double sum = sum_ + term;
    excess_ = (sum - sum_) - term;
    sum_ = sum;
  }

  double sum() const { return sum_; }

 private:
  double sum_ = 0;
  double excess_ = 0;
};

double AreaOfSide(const std::vector<DensityPanel>& side) {
  RunningArea area;
  for (size_t i = side.size(); i-- > 0;) area.Add(side[i].area);
  return area.sum();
}

}  // namespace

Quadrature::Quadrature(const DensityPanels& panels)
    : area_(AreaOfSide(panels.lower) + AreaOfSide(panels.upper)),
      lower_(StagesOfTail(panels.lower, panels.upper)),
      upper_(StagesOfTail(panels.upper, panels.lower)) {}

std::vector<Quadrature::Stage> Quadrature::StagesOfTail(
    const std::vector<DensityPanel>& near, const std::vector<DensityPanel>& far) const {
  std::vector<Stage> stages;
  RunningArea passed;
  for (size_t i = 0; i < near.size() + far.size() && passed.sum() <= 0.5 * area_; ++i) {
    const bool inward = i < near.size();
    const DensityPanel& panel = inward ? near[near.size() - 1 - i] : far[i - near.size()];
    Stage stage{.before = passed.sum() / area_,
                .mass = panel.area / area_,
                .edge = inward ? panel.outer : panel.inner,
                .step = inward ? panel.inner - panel.outer : panel.outer - panel.inner};
    passed.Add(panel.area);
    // Panels far beyond the smallest uniform count only for their mass.
    if (stage.before + stage.mass < 0x1p-70) continue;

    for (size_t k = kStageTerms; k-- > 0;) {
      const double term = inward && k % 2 == 1 ? -panel.series[k] : panel.series[k];
      for (size_t n = 0; n <= k; ++n) stage.mean[n] += term * kShiftedChebyshev[k][n];
    }
    for (size_t n = 0; n < kStageTerms; ++n) {
      stage.mean[n] *= std::abs(stage.step) / area_ / static_cast<double>(n + 1);
    }
    stages.push_back(stage);
  }
  stages.shrink_to_fit();
  return stages;
}

double Quadrature::Quantile(Tail tail) const {
  const std::vector<Stage>& stages = tail.upper ? upper_ : lower_;
  const Stage& stage =
      *(std::upper_bound(stages.begin() + 1, stages.end(), tail.mass,
                         [](double mass, const Stage& next) { return mass < next.before; }) -
        1);
  const double wanted = std::max(tail.mass - stage.before, 0.0);
  auto density = stage.mean;
  for (size_t n = 1; n < density.size(); ++n) density[n] *= static_cast<double>(n + 1);

  // The first guess takes the density as linear. Three or four steps follow.
  const double start = density.front();
  const double discriminant = start * start + 4 * (stage.mass - start) * wanted;
  double s = std::min(2 * wanted / (start + std::sqrt(std::max(discriminant, 0.0))), 1.0);
  for (int steps = 0; steps < 12; ++steps) {
    const double change =
        (s * series::Polynomial(stage.mean, s) - wanted) / series::Polynomial(density, s);
    s = std::clamp(s - change, 0.0, 1.0);
    if (std::abs(change) <= 0x1p-28 * s) break;
  }
  return stage.edge + stage.step * s;
}

size_t Quadrature::MemoryBytes() const {
  return sizeof(*this) + (lower_.capacity() + upper_.capacity()) * sizeof(Stage);
}

}  // namespace headwater::core
