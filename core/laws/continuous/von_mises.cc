// The von Mises law. Its density is not log-concave beyond a quarter turn, but it still falls
// there, and ends at half a turn, which is all that the panels need.
#include <numbers>

#include "core/laws/continuous/affine.h"
#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/inversion/smooth_law.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

absl::StatusOr<ContinuousPtr> CentredVonMises(double kappa) {
  constexpr double kPi = std::numbers::pi;
  // In turns, with the difference of two cosines as a product.
  const Shape shape = [kappa](double origin) {
    return [kappa, origin](double d) {
      return -2 * kappa * SinCosOfTurns(origin + 0.5 * d).sine * SinCosOfTurns(0.5 * d).sine;
    };
  };
  return SmoothLaw::Make({.shape = shape,
                          .link = {.placement = {.scale = 2 * kPi, .lowest = -kPi, .highest = kPi}},
                          .from = -0.5,
                          .to = 0.5});
}

absl::StatusOr<LawPtr> MakeVonMises(const Arguments& arguments) {
  HW_ASSIGN_OR_RETURN(const ContinuousPtr centred, CentredVonMises(arguments.Real("kappa")));
  return MakeAffine(centred, arguments.Real("mean"), 1);
}

absl::StatusOr<std::unique_ptr<RowLaw>> VaryVonMises(const Arguments& arguments,
                                                     const Varying& varying) {
  if (varying[1]) return nullptr;
  HW_ASSIGN_OR_RETURN(const ContinuousPtr centred, CentredVonMises(arguments.Real("kappa")));
  return MakeAffineRows(centred, 0);
}

}  // namespace

LawEntry VonMisesEntry() {
  return {.name = "von_mises",
          .family = kContinuousFamily,
          .summary =
              "An angle within pi of the mean, with density in proportion to "
              "exp(kappa cos(x - mean))",
          .parameters = {Real("mean", "Mean direction, in radians").AtLeast(-1e15).AtMost(1e15),
                         Real("kappa", "Concentration; 0 is uniform").AtLeast(0).AtMost(1e100)},
          .examples = {"von_mises(mean=1,kappa=4)", "von_mises(mean=0,kappa=0)"},
          .numpy = "vonmises(mean, kappa), which wraps the angle to within pi of 0",
          .scipy = "vonmises_line(kappa, mean)",
          .make = MakeVonMises,
          .vary = VaryVonMises};
}

}  // namespace headwater::core
