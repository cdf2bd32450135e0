#include "core/laws/continuous/direct/charts.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <memory>
#include <numbers>
#include <vector>

#include "core/laws/continuous/direct/logit_beta.h"
#include "core/laws/continuous/standard.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

// The tail whose normal quantile is w, by Newton's method on the logarithm of its mass.
Tail TailAtNormal(double w) {
  constexpr double kPeak = std::numbers::inv_sqrtpi / std::numbers::sqrt2;
  const double size = std::abs(w);
  double mass = kPeak * Exp(-0.5 * (w * w)) * 4 / (3 * size + std::sqrt(w * w + 10.2));
  for (int step = 0; step < 4; ++step) {
    double reached = 0;
    StandardNormalQuantiles({&mass, 1}, {&reached, 1}, Path::kScalar);
    mass += mass * Expm1(-(size + reached) * kPeak * Exp(-0.5 * (reached * reached)) / mass);
  }
  return {w > 0, mass};
}

// A height that is factor * (offset + LogitBetaQuantile(a, b, tail)).
struct ChartNode {
  double a;
  double b;
  Tail tail;
  double offset;
  double factor;
};

// kNodesAt(x) gives a function from y to its node.
template <auto kNodesAt>
Surface::Grid ChartHeights(const Surface::Line& xs, const Surface::Line& ys) {
  const auto block = std::make_unique<ShapeBlock>();
  std::vector<ChartNode> nodes;
  for (const double x : xs) std::ranges::transform(ys, std::back_inserter(nodes), kNodesAt(x));
  // An upper tail is the lower one of the mirrored law, which keeps the digits of its mass.
  for (const auto& [a, b, tail, offset, factor] : nodes) {
    block->Set(block->count, tail.upper ? ShapeRow{b, a} : ShapeRow{a, b});
    block->u[block->count++] = tail.mass;
  }
  static_assert(Surface::kTerms * Surface::kTerms % ShapeBlock::kWidestPack == 0);
  LogitBetaQuantiles(*block);

  Surface::Grid heights;
  for (size_t k = 0; k < nodes.size(); ++k) {
    const double z = nodes[k].tail.upper ? -block->values[k] : block->values[k];
    heights[k / Surface::kTerms][k % Surface::kTerms] = nodes[k].factor * (nodes[k].offset + z);
  }
  return heights;
}

double ExactLogGamma(double a, Tail tail) {
  const double centred = LogitBetaQuantile(a, kEndlessShape, tail);
  return a < 1 ? centred + Log(a) : centred;
}

auto SmallGammaNodes(double x) {
  return [power = Log(-Expm1(-kChartedWait * x))](double a) {
    const double below = Exp(a * power);
    const Tail tail = below > 0.5 ? Tail{true, -Expm1(a * power)} : Tail{false, below};
    return ChartNode{a, kEndlessShape, tail, Log(a) - power, 1};
  };
}

auto LargeGammaNodes(double x) {
  return [tail = TailAtNormal(kChartedNormal * (2 * x - 1))](double y) {
    return ChartNode{1 / (y * y), kEndlessShape, tail, 0, 1 / y};
  };
}

// The angle is half the logit of beta(df / 2, df / 2) (Cacoullos 1965).
double ExactStudentAngle(double df, Tail tail) {
  return -0.5 * LogitBetaQuantile(0.5 * df, 0.5 * df, {false, tail.mass});
}

auto SmallStudentNodes(double x) {
  return [x](double y) {
    const double both_tails = Exp(y * Log1p(-x));
    return ChartNode{y, y, {true, 0.5 * both_tails}, Log(both_tails) / y, 0.5 / x};
  };
}

auto LargeStudentNodes(double x) {
  return [x, tail = TailAtNormal(kChartedNormal * x)](double y) {
    return ChartNode{1 / y, 1 / y, tail, 0, std::sqrt(0.5 / y) / x};
  };
}

}  // namespace

const Charts& GammaCharts() {
  static const auto* const kCharts = new Charts{1,
                                                {ChartHeights<SmallGammaNodes>, 32, 12},
                                                {ChartHeights<LargeGammaNodes>, 32, 20},
                                                ExactLogGamma};
  return *kCharts;
}

const Charts& StudentCharts() {
  static const auto* const kCharts = new Charts{2,
                                                {ChartHeights<SmallStudentNodes>, 12, 24},
                                                {ChartHeights<LargeStudentNodes>, 16, 16},
                                                ExactStudentAngle};
  return *kCharts;
}

}  // namespace headwater::core
