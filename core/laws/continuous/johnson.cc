// Johnson's (1949) laws: location + scale curve((z - gamma) / delta), for a standard normal z.
#include <cmath>

#include "core/laws/continuous/affine.h"
#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/parameterless.h"
#include "core/laws/continuous/point.h"
#include "core/laws/continuous/standard.h"

namespace headwater::core {
namespace {

// Whether the sinh stays finite at every uniform, so that the scale can be applied afterwards.
bool ScalesAfterSinh(double gamma, double delta) { return std::abs(gamma) + 10 < 700 * delta; }

absl::StatusOr<LawPtr> MakeJohnson(Curve curve, const Arguments& arguments) {
  const double gamma = arguments.Real("gamma");
  const double delta = arguments.Real("delta");
  const double location = arguments.Real("location");
  const double scale = arguments.Real("scale");
  if (scale == 0) return MakePoint(location);
  Link link{.curve = curve, .slope = 1 / delta, .offset = -gamma / delta};
  if (curve == Curve::kSinh && ScalesAfterSinh(gamma, delta)) {
    return MakeAffine(PlainNormal().Linked(link), location, scale);
  }
  link.placement = {location, scale};
  if (curve == Curve::kLogistic) {
    HW_RETURN_IF_ERROR(CheckNoOverflow(arguments, "scale", location + scale));
    link.placement = {location, scale, location, location + scale};
  }
  return PlainNormal().Linked(link);
}

class JohnsonRows final : public RowLaw {
 public:
  explicit JohnsonRows(Curve curve) : curve_(curve) {}

  size_t Covered(const Rows& rows) override {
    const auto covered = [&](size_t i) {
      return curve_ == Curve::kSinh ? ScalesAfterSinh(rows.reals[0][i], rows.reals[1][i])
                                    : rows.reals[2][i] + rows.reals[3][i] <= kLargestReal;
    };
    size_t row = 0;
    while (row < rows.count && covered(row)) ++row;
    return row;
  }

  void Transform(const Rows& rows, const Batch& batch) override {
    const std::span<double> values = batch.reals.first(batch.variates);
    const double* gammas = rows.reals[0];
    const double* deltas = rows.reals[1];
    const double* locations = rows.reals[2];
    const double* scales = rows.reals[3];
    PlainNormal().Transform(batch);
    for (size_t i = 0; i < values.size(); ++i) {
      values[i] = (1 / deltas[i]) * values[i] + -gammas[i] / deltas[i];
    }
    Link{.curve = curve_}.ApplyInPlace(values, batch.path);
    for (size_t i = 0; i < values.size(); ++i) {
      values[i] = Placement{locations[i], scales[i]}(values[i]);
    }
  }

  bool SharesSupport() const override { return curve_ == Curve::kSinh; }

 private:
  Curve curve_;
};

LawEntry WithJohnsonCurve(Curve curve, LawEntry entry) {
  const bool bounded = curve == Curve::kLogistic;
  entry.family = kContinuousFamily;
  entry.parameters = {Real("gamma", "First shape; above 0, the law moves down")
                          .AtLeast(-kLargestShape)
                          .AtMost(kLargestShape),
                      Real("delta", "Second shape; the larger, the nearer to a normal")
                          .AtLeast(1e-15)
                          .AtMost(kLargestShape),
                      Real("location", bounded ? "Lower end" : "Location").Default("0"),
                      ScaleOrZeroParameter(bounded ? "Width" : "Scale")};
  entry.make = [curve](const Arguments& arguments) { return MakeJohnson(curve, arguments); };
  entry.vary = [curve](const Arguments&, const Varying&) -> std::unique_ptr<RowLaw> {
    return std::make_unique<JohnsonRows>(curve);
  };
  return entry;
}

}  // namespace

std::vector<LawEntry> JohnsonEntries() {
  return {
      WithJohnsonCurve(
          Curve::kSinh,
          {.name = "johnson_su",
           .summary = "Unbounded: gamma + delta asinh((x - location) / scale) is standard normal",
           .examples = {"johnson_su(gamma=1,delta=2,location=3,scale=4)"},
           .numpy = "location + scale * sinh((standard_normal() - gamma) / delta)",
           .scipy = "johnsonsu(gamma, delta, location, scale)",
           .r = "location + scale * sinh((rnorm(size) - gamma) / delta)"}),
      WithJohnsonCurve(
          Curve::kLogistic,
          {.name = "johnson_sb",
           .summary = "Bounded: gamma + delta logit((x - location) / scale) is standard normal",
           .examples = {"johnson_sb(gamma=1,delta=2,location=3,scale=4)"},
           .numpy = "location + scale / (1 + exp((gamma - standard_normal()) / delta))",
           .scipy = "johnsonsb(gamma, delta, location, scale)",
           .r = "location + scale * plogis((rnorm(size) - gamma) / delta)"})};
}

}  // namespace headwater::core
