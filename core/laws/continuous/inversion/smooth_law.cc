#include "core/laws/continuous/inversion/smooth_law.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/base/float_environment.h"
#include "core/base/interrupt.h"
#include "core/base/status.h"
#include "core/laws/continuous/inversion/quadrature.h"
#include "core/laws/continuous/inversion/quantile_table.h"
#include "core/laws/continuous/triangular.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

// Tabulates x itself where polynomials can follow it. Where x is a high power of u, as with small
// shapes, it tabulates z, and the link is applied to each value.
SmoothLaw::Tabulation TabulateSmooth(const std::shared_ptr<const Quadrature>& quadrature,
                                     const Link& link) {
  const size_t bytes = quadrature->MemoryBytes() + QuantileTable::kMemoryBytes;
  const auto z_of = [quadrature](Tail tail) { return quadrature->Quantile(tail); };
  const auto relative = [](double size) { return SmoothLaw::kTableError * size; };
  if (link.curve == Curve::kLine) {
    return {quadrature, std::make_shared<QuantileTable>(z_of, relative), link, bytes};
  }

  Link unshifted = link;
  unshifted.placement = {.scale = link.placement.scale};
  const auto direct = std::make_shared<QuantileTable>(
      [z_of, unshifted](Tail tail) { return unshifted(z_of(tail)); }, relative);
  if (direct->FitsWell()) {
    Link shift{.placement = link.placement};
    shift.placement.scale = 1;
    return {quadrature, direct, shift, bytes};
  }

  // An error in the curve's argument is a relative error in x, until the curve has left the
  // doubles.
  const auto absolute = [slope = link.slope](double size) {
    constexpr double kSaturated = 2200;
    return SmoothLaw::kTableError * (slope * size > kSaturated ? size : 1 / slope);
  };
  return {quadrature, std::make_shared<QuantileTable>(z_of, absolute), link, bytes};
}

}  // namespace

absl::StatusOr<std::shared_ptr<const SmoothLaw>> SmoothLaw::Make(const SmoothModel& model) {
  const FloatEnvironment environment;
  const std::optional<DensityPanels> panels = CoverDensity(model.shape(0), model.from, model.to);
  if (!panels) return Invalid("distribution", "is too narrow for double precision");
  return std::make_shared<const SmoothLaw>(
      model, TabulateSmooth(std::make_shared<Quadrature>(*panels), model.link));
}

const SmoothLaw& SmoothLaw::Standard(const SmoothModel& model) {
  const ScopedInterruptHook blocks_others(nullptr);
  Tabulation shared = Make(model).value()->tabulation_;
  shared.own_bytes = 0;
  return *new SmoothLaw(model, std::move(shared));
}

SmoothLaw::SmoothLaw(SmoothModel model, Tabulation tabulation)
    : ContinuousLaw(model.link.placement.lowest, model.link.placement.highest),
      model_(std::move(model)),
      log_density_(model_.shape(0)),
      tabulation_(std::move(tabulation)) {
  tabulation_.finish.placement = tabulation_.finish.placement.WithoutNegativeZeros();
}

ContinuousPtr SmoothLaw::Placed(double location, double scale) const {
  SmoothModel model = model_;
  Tabulation tabulation = tabulation_;
  for (Placement* placement : {&model.link.placement, &tabulation.finish.placement}) {
    placement->location = location;
    placement->scale *= scale;
  }
  return std::make_shared<SmoothLaw>(std::move(model), std::move(tabulation));
}

ContinuousPtr SmoothLaw::Linked(const Link& link) const {
  SmoothModel model = model_;
  Tabulation tabulation = tabulation_;
  model.link = tabulation.finish = link;
  return std::make_shared<SmoothLaw>(std::move(model), std::move(tabulation));
}

void SmoothLaw::Quantiles(std::span<const double> uniforms, std::span<double> out,
                          Path path) const {
  const Link& finish = tabulation_.finish;
  const bool straight = finish.curve == Curve::kLine;
  tabulation_.table->Evaluate(uniforms, straight ? finish.placement : Placement(), out, path);
  if (!straight) finish.ApplyInPlace(out, path);
}

double SmoothLaw::Density(double x) const {
  const Placement& placement = model_.link.placement;
  if (x < placement.lowest || x > placement.highest) return 0;
  // At an end of the support z may be infinite, so the density is taken just inside.
  const auto margin = [&placement](double end) {
    return std::max({std::abs(end), std::abs(placement.location), 1e-285}) * 0x1p-50;
  };
  x = std::max(x, placement.lowest + margin(placement.lowest));
  x = std::min(x, placement.highest - margin(placement.highest));
  const double density =
      Exp(log_density_(model_.link.Inverse(x)) - Log(model_.link.Derivative(x))) /
      tabulation_.quadrature->area();
  return std::isnan(density) ? 0 : density;
}

// The cut law has a shape of its own, which starts from its own peak. So it is as accurate as any
// other, however little of this law's mass it holds.
absl::StatusOr<ContinuousPtr> SmoothLaw::Within(double low, double high) const {
  // A tail that saturates goes on beyond the largest double, so even an end there cuts it.
  const bool cuts_low = low > traits().lowest || (low == traits().lowest && low == -kLargestReal);
  const bool cuts_high =
      high < traits().highest || (high == traits().highest && high == kLargestReal);
  low = std::max(low, traits().lowest);
  high = std::min(high, traits().highest);
  const auto ends_under = [&](const Link& link, double origin) {
    return std::pair(cuts_low ? link.Inverse(low) : model_.from - origin,
                     cuts_high ? link.Inverse(high) : model_.to - origin);
  };
  const auto [from, to] = ends_under(model_.link, 0);
  const double peak = from > 0 ? from : std::min(to, 0.0);
  const auto too_far = [peak] {
    return Invalid(peak < 0 ? "truncated.high" : "truncated.low",
                   "is so far out that double precision cannot tell the values apart");
  };
  if (!std::isfinite(peak)) return too_far();

  SmoothModel cut{.shape = [whole = model_.shape, peak](double z) { return whole(peak + z); },
                  .link = peak == 0 ? model_.link : model_.link.From(peak, peak > 0 ? low : high),
                  .density_bytes = model_.density_bytes};
  cut.link.placement.lowest = low;
  cut.link.placement.highest = high;
  const auto [cut_from, cut_to] = ends_under(cut.link, peak);
  cut.from = peak > 0 ? 0 : std::min(cut_from, 0.0);
  cut.to = peak < 0 ? 0 : std::max(cut_to, 0.0);
  // The density is flat across an interval that is lost in the rounding of z.
  if ((cut.to - cut.from) * std::max(cut.link.slope, 1.0) < 1e-280) return MakeFlatLaw(low, high);

  const auto law = Make(cut);
  if (!law.ok()) return too_far();
  return *law;
}

}  // namespace headwater::core
