// Von Neumann's rejection method (1951): x from the envelope g is kept if u c g(x) < f(x). The
// first try takes the variate's two positions, and further ones come from the side generator.
#include <bit>
#include <cmath>
#include <utility>

#include "core/base/text.h"
#include "core/laws/continuous/continuous_law.h"
#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/first_tries.h"
#include "core/laws/continuous/polyline.h"
#include "core/laws/side_generator.h"

namespace headwater::core {
namespace {

// A variate takes c tries on average.
constexpr double kLargestRejectionBound = 1000;
constexpr size_t kMostRejectionCorners = 4096;
// Covers the rounding errors of a computed bound.
constexpr double kRejectionBoundMargin = 1 + 1e-7;

class RejectionLaw final : public Law {
 public:
  RejectionLaw(Polyline density, ContinuousPtr envelope, double bound, double likeliest)
      : Law({.inputs = 2,
             .monotone = false,
             .bounded = true,
             .lowest = density.low(),
             .highest = density.high()}),
        density_(std::move(density)),
        envelope_(std::move(envelope)),
        bound_(bound),
        likeliest_(likeliest) {}

  void Transform(const Batch& batch) const override {
    ProposeFirstTries(batch, 2, [&](std::span<const double> uniforms, std::span<double> out) {
      envelope_->Quantiles(uniforms, out, batch.path);
    });
    for (size_t i = 0; i < batch.variates; ++i) {
      if (Accepts(batch.reals[i], batch.uniforms[2 * i + 1])) continue;
      batch.reals[i] = Retry({batch.AddressOf(i), std::bit_cast<uint64_t>(batch.uniforms[2 * i])});
    }
  }

  size_t MemoryBytes() const override {
    return 256 + 4 * sizeof(double) * density_.corners() + envelope_->MemoryBytes();
  }

 private:
  bool Accepts(double x, double u) const {
    const double height = density_(x);
    return height > 0 && u * bound_ * envelope_->Density(x) < height;
  }

  double Retry(SideGenerator side) const {
    // All of these fail with a chance below e^-64.
    for (auto tries = static_cast<int>(64 * bound_); tries > 0; --tries) {
      const double x = envelope_->Quantile(side.Uniform());
      if (Accepts(x, side.Uniform())) return x;
    }
    return likeliest_;
  }

  Polyline density_;
  ContinuousPtr envelope_;
  double bound_;
  double likeliest_;  // The proposal that is most surely accepted.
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
  return std::make_shared<RejectionLaw>(std::move(density), envelope, bound, x);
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
