// Von Neumann's rejection method (1951): x from the envelope g is kept if v c g(x) < f(x). The
// first try takes the variate's two positions, and further ones come from the side generator.
#include <algorithm>
#include <array>
#include <bit>
#include <compare>
#include <utility>
#include <vector>

#include "core/base/interrupt.h"
#include "core/base/text.h"
#include "core/laws/continuous/continuous_law.h"
#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/inversion/link.h"
#include "core/laws/continuous/polyline.h"
#include "core/laws/side_generator.h"

namespace headwater::core {
namespace {

// A variate takes c tries on average.
constexpr double kLargestRejectionBound = 1000;
constexpr size_t kMostRejectionCorners = 4096;
// Covers the rounding errors of a computed bound.
constexpr double kRejectionBoundMargin = 1 + 1e-7;

// Bounds on f / (c g) for a range of the proposal's uniform. They settle most tries with no need
// for x or either density (Marsaglia's squeeze, 1977).
struct Squeeze {
  double accept_below = 0;
  double reject_above = kUnbounded;
};

constexpr size_t kSqueezeCells = 128;
using Squeezes = std::array<Squeeze, kSqueezeCells>;

Squeezes SqueezesOf(const Polyline& density, const ContinuousLaw& envelope, double bound) {
  std::array<double, kSqueezeCells> x = {};  // At the start of each cell but the first.
  std::array<double, kSqueezeCells> g = {};
  for (size_t cell = 1; cell < kSqueezeCells; ++cell) {
    x[cell] = envelope.Quantile(static_cast<double>(cell) / kSqueezeCells);
    g[cell] = bound * envelope.Density(x[cell]);
  }
  Squeezes squeezes;
  const auto trend = [&g](size_t cell) { return g[cell] <=> g[cell + 1]; };
  for (size_t cell = 2; cell + 2 < kSqueezeCells; ++cell) {
    // Every envelope turns at most once, so it is monotone where three cells agree.
    if (trend(cell - 1) != trend(cell) || trend(cell) != trend(cell + 1)) continue;
    const auto [least, most] = density.RangeOver(x[cell], x[cell + 1]);
    const auto [least_g, most_g] = std::minmax(g[cell], g[cell + 1]);
    if (least_g > 0) squeezes[cell] = {least / most_g, most / least_g};
  }
  return squeezes;
}

class RejectionLaw final : public Law {
 public:
  RejectionLaw(Polyline density, ContinuousPtr envelope, double bound)
      : Law({.inputs = 2,
             .monotone = false,
             .bounded = true,
             .lowest = density.low(),
             .highest = density.high(),
             .tries = bound}),
        density_(std::move(density)),
        envelope_(std::move(envelope)),
        bound_(bound),
        squeezes_(SqueezesOf(density_, *envelope_, bound)) {}

  void Transform(const Batch& batch) const override {
    std::vector<double> accepted(batch.variates);
    Pacer pacer(512);
    for (size_t i = 0; i < batch.variates; ++i) {
      const double u = batch.uniforms[2 * i];
      accepted[i] = Accepts(u, batch.uniforms[2 * i + 1])
                        ? u
                        : Retry({batch.AddressOf(i), std::bit_cast<uint64_t>(u)}, pacer);
    }
    const std::span<double> values = batch.reals.first(batch.variates);
    envelope_->Quantiles(accepted, values, batch.path);
    for (double& value : values) value = std::clamp(value, traits().lowest, traits().highest);
  }

  size_t MemoryBytes() const override {
    return sizeof(*this) + 4 * sizeof(double) * density_.corners() + envelope_->MemoryBytes();
  }

 private:
  // The proposal is the envelope's quantile of u.
  bool Accepts(double u, double v) const {
    const Squeeze& squeeze = squeezes_[static_cast<size_t>(u * kSqueezeCells)];
    if (v < squeeze.accept_below) return true;
    if (v > squeeze.reject_above) return false;
    const double x = envelope_->Quantile(u);
    const double height = density_(x);
    return height > 0 && v * bound_ * envelope_->Density(x) < height;
  }

  double Retry(SideGenerator side, Pacer& pacer) const {
    // All of these fail with a chance below e^-64.
    for (auto tries = static_cast<int>(64 * bound_); tries > 0; --tries) {
      pacer.Count();
      const double u = side.Uniform();
      if (Accepts(u, side.Uniform())) return u;
    }
    return 0.5;
  }

  Polyline density_;
  ContinuousPtr envelope_;
  double bound_;
  Squeezes squeezes_;
};

absl::StatusOr<LawPtr> MakeRejection(const Arguments& arguments) {
  HW_ASSIGN_OR_RETURN(Polyline density, Polyline::Make(arguments));
  const Spec& spec = arguments.Nested("envelope");
  HW_ASSIGN_OR_RETURN(const LawPtr law, MakeLaw(spec));
  const ContinuousPtr envelope = AsContinuous(spec, law);
  if (envelope == nullptr) {
    return arguments.Refuse("envelope",
                            "must be uniform, a continuous law by inversion, or a truncation of "
                            "one; got ",
                            Quoted(ToString(spec)));
  }

  const auto [x, ratio] = density.LargestRatioTo([&](double at) { return envelope->Density(at); });
  if (!(ratio <= kLargestRejectionBound && ratio * kRejectionBoundMargin >= 1)) {
    return arguments.Refuse("envelope", "does not cover the density: at x = ", Shortest(x),
                            " the density is ", ratio, " times the envelope's, and at most ",
                            kLargestRejectionBound, " is allowed");
  }
  const double bound =
      arguments.Has("bound") ? arguments.Real("bound") : ratio * kRejectionBoundMargin;
  if (bound * kRejectionBoundMargin < ratio) {
    return arguments.Refuse("bound", "must be at least ", Shortest(ratio),
                            " for the envelope to cover the density (scaled to area 1) at x = ",
                            Shortest(x), "; got ", Shortest(bound));
  }
  return std::make_shared<RejectionLaw>(std::move(density), envelope, bound);
}

}  // namespace

LawEntry RejectionEntry() {
  return {
      .name = "rejection",
      .family = "Built from others",
      .summary = "A piecewise-linear density f, by rejection from an envelope law with density g",
      .parameters = {Reals("x", "Corners of f, increasing").Length(2, kMostRejectionCorners),
                     Reals("density", "Height of f at each corner; scaled to an area of 1")
                         .AtLeast(0)
                         .Length(2, kMostRejectionCorners),
                     NestedSpec("envelope", "A continuous law by inversion that covers f"),
                     Real("bound", "A number c with f <= c g everywhere; computed if absent")
                         .AtLeast(1)
                         .AtMost(kLargestRejectionBound)
                         .Optional()},
      .positions = "2",
      .examples = {"rejection(x=[0,0.25,1],density=[0,2,0],envelope=uniform,bound=2)",
                   "rejection(x=[-1,0,1,2],density=[0,3,1,1],envelope=normal(mean=0.5))"},
      .make = MakeRejection};
}

}  // namespace headwater::core
