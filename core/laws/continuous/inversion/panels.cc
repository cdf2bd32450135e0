#include "core/laws/continuous/inversion/panels.h"

#include <algorithm>
#include <cmath>

#include "core/base/interrupt.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

constexpr size_t kPanelDegree = DensityPanel::kDegree;
using PanelValues = std::array<double, kPanelDegree + 1>;

constexpr double kNarrowestDensity = 1e-290;
constexpr double kWidestDensity = 1e303;
constexpr int kMostPanelTries = 2000;

// How far the log density should fall across a panel. Rounding errors are in proportion to a
// panel's area, so those near the peak are smaller.
double WantedFall(double log_height) { return std::min(0.25 - 0.5 * log_height, 1.5); }

// Entry [j][k] is the polynomial T_k at the node -cos(j pi / degree).
const std::array<PanelValues, kPanelDegree + 1>& ChebyshevAtNodes() {
  static const auto kValues = [] {
    std::array<PanelValues, kPanelDegree + 1> values = {};
    for (size_t j = 0; j <= kPanelDegree; ++j) {
      for (size_t k = 0; k <= kPanelDegree; ++k) {
        const auto steps = static_cast<double>(k * (kPanelDegree - j));
        values[j][k] = SinCosOfTurns(steps / (2 * kPanelDegree)).cosine;
      }
    }
    return values;
  }();
  return kValues;
}

// The nodes include both edges, so a feature at the edge of a wide panel cannot go unseen.
DensityPanel InterpolatePanel(const LogDensity& log_density, double inner, double outer) {
  const auto& chebyshev = ChebyshevAtNodes();
  PanelValues heights = {};
  for (size_t j = 0; j <= kPanelDegree; ++j) {
    heights[j] = log_density(inner + (outer - inner) * (0.5 + 0.5 * chebyshev[j][1]));
  }
  for (double& height : heights) height = Exp(height);

  // Working with differences from the middle height keeps rounding errors small.
  const double middle = heights[kPanelDegree / 2];
  DensityPanel panel{.inner = inner, .outer = outer};
  for (size_t j = 0; j <= kPanelDegree; ++j) {
    const double weight = (j == 0 || j == kPanelDegree ? 1.0 : 2.0) / kPanelDegree;
    const double term = weight * (heights[j] - middle);
    for (size_t k = 0; k <= kPanelDegree; ++k) panel.series[k] += term * chebyshev[j][k];
  }
  panel.series.back() *= 0.5;
  panel.series.front() = middle + 0.5 * panel.series.front();

  double mean = 0;
  for (size_t k = kPanelDegree; k > 0; k -= 2) {
    mean -= panel.series[k] / static_cast<double>(k * k - 1);
  }
  panel.area = (mean + panel.series.front()) * std::abs(outer - inner);
  return panel;
}

// Within a factor of 4, how far towards `end` the density stays near its peak.
double PeakWidth(const LogDensity& log_density, double end) {
  const double room = std::min(std::abs(end), kWidestDensity);
  Pacer pacer(64);
  const auto near_peak = [&](double distance) {
    pacer.Count();
    return -log_density(std::copysign(distance, end)) <= WantedFall(0);
  };
  double width = std::min(1.0, room);
  while (width >= kNarrowestDensity && !near_peak(width)) width /= 4;
  while (width >= kNarrowestDensity && width < room && near_peak(std::min(4 * width, room))) {
    width = std::min(4 * width, room);
  }
  return width;
}

// Walks from the peak to `end`, halving a panel that does not fit and widening after one that does.
bool CoverSide(const LogDensity& log_density, double end, double width,
               std::vector<DensityPanel>& panels) {
  double inner = 0;
  double log_inner = 0;
  double area = 0;
  double most_growth = 2;
  for (int tries = 0; tries < kMostPanelTries; ++tries) {
    PollEvery<4>(tries);
    const double outer = std::copysign(std::min(std::abs(inner) + width, std::abs(end)), end);
    width = std::abs(outer - inner);
    const double log_outer = log_density(outer);
    const double fall = log_inner - log_outer;
    const DensityPanel panel = InterpolatePanel(log_density, inner, outer);
    // The heights carry the rounding of their logarithms and of their nodes.
    const double noise = 1e-15 * (1 - log_outer + fall * (std::abs(outer) / width));
    const double unresolved =
        std::abs(panel.series[kPanelDegree - 1]) + std::abs(panel.series[kPanelDegree]);
    if (!(fall <= 1.5 * WantedFall(log_inner) && unresolved <= noise * Exp(log_inner))) {
      width *= 0.5;
      most_growth = 1;
      continue;
    }
    panels.push_back(panel);
    area += panel.area;
    // By log-concavity, what is left lies under the exponential through this panel's edges.
    if (outer == end || Exp(log_outer) * (width / area) < 0x1p-110 * fall) return true;

    const double wanted = WantedFall(log_outer);
    width *= fall * most_growth > wanted ? wanted / fall : most_growth;
    most_growth = 2;
    inner = outer;
    log_inner = log_outer;
  }
  return false;
}

}  // namespace

std::optional<DensityPanels> CoverDensity(const LogDensity& log_density, double from, double to) {
  const double lower_width = PeakWidth(log_density, from);
  const double upper_width = PeakWidth(log_density, to);
  const double widest = std::max(lower_width, upper_width);
  if (widest < kNarrowestDensity) return std::nullopt;

  DensityPanels panels;
  // No uniform reaches a side that is this much narrower than the other.
  const auto cover = [&](double end, double width, std::vector<DensityPanel>& side) {
    return width / widest < 0x1p-120 || CoverSide(log_density, end, width, side);
  };
  if (!cover(from, lower_width, panels.lower) || !cover(to, upper_width, panels.upper)) {
    return std::nullopt;
  }
  return panels;
}

}  // namespace headwater::core
