// The gamma law and its special cases.
#include <cmath>

#include "core/base/text.h"
#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/gamma_rejection.h"
#include "core/laws/continuous/inversion/smooth_law.h"
#include "core/laws/continuous/standard.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

// Less than 2^-65 of the law lies beyond this (Boucheron, Lugosi and Massart 2013, section 2.4).
double FarthestGamma(double shape) { return shape + 10 * std::sqrt(shape) + 46; }

absl::StatusOr<LawPtr> GammaByInversion(double shape, double scale) {
  return SmoothLaw::Make(
      {LogGammaShape(shape),
       {.curve = Curve::kExp, .placement = {.scale = shape * scale, .lowest = 0}}});
}

absl::StatusOr<LawPtr> MakeGamma(const Arguments& arguments) {
  const double shape = arguments.Real("shape");
  const double scale = arguments.Real("scale");
  HW_RETURN_IF_ERROR(CheckNoOverflow(arguments, "scale", FarthestGamma(shape) * scale));
  if (arguments.Choice("method") == "rejection") return MakeGammaByRejection(shape, scale);
  return GammaByInversion(shape, scale);
}

absl::StatusOr<LawPtr> MakeErlang(const Arguments& arguments) {
  const auto shape = static_cast<double>(arguments.Integer("shape"));
  const double scale = 1 / arguments.Real("rate");
  HW_RETURN_IF_ERROR(CheckNoOverflow(arguments, "rate", FarthestGamma(shape) * scale));
  return GammaByInversion(shape, scale);
}

absl::StatusOr<LawPtr> MakeChiSquare(const Arguments& arguments) {
  return GammaByInversion(0.5 * arguments.Real("df"), 2);
}

}  // namespace

absl::StatusOr<LawPtr> MakeLogGammaLaw(double shape) {
  if (!(shape >= kSmallestShape && shape <= kLargestShape)) {
    return Invalid("shape", "must be from ", Shortest(kSmallestShape), " to ",
                   Shortest(kLargestShape), "; got ", Shortest(shape));
  }
  return SmoothLaw::Make({LogGammaShape(shape), {.placement = {.location = Log(shape)}}});
}

std::vector<LawEntry> GammaEntries() {
  return {
      {.name = "gamma",
       .family = kContinuousFamily,
       .summary = "The gamma law, with mean shape * scale",
       .parameters = {ShapeParameter("shape", "Shape"), ScaleParameter("Scale, not rate"),
                      Choice("method", "Method", {"inversion", "rejection"})},
       .positions = "1; for rejection 2, or 3 with a shape below 1",
       .examples = {"gamma(shape=2.5)", "gamma(shape=0.05,scale=3)",
                    "gamma(shape=2.5,scale=3,method=rejection)",
                    "gamma(shape=0.5,method=rejection)"},
       .numpy = "gamma(shape, scale)",
       .scipy = "gamma(shape, scale=scale)",
       .r = "rgamma(size, shape, scale = scale)",
       .make = MakeGamma},
      {.name = "erlang",
       .family = kContinuousFamily,
       .summary = "The wait for several events that come at a constant rate",
       .parameters = {Integer("shape", "Number of events", 1, static_cast<int64_t>(kLargestShape)),
                      Real("rate", "Rate, not scale").Above(0).Default("1")},
       .examples = {"erlang(shape=3,rate=0.5)"},
       .numpy = "gamma(shape, 1 / rate)",
       .scipy = "erlang(shape, scale=1 / rate)",
       .r = "rgamma(size, shape, rate)",
       .make = MakeErlang},
      {.name = "chi_square",
       .family = kContinuousFamily,
       .summary = "The sum of the squares of df standard normals",
       .parameters = {ShapeParameter("df", "Degrees of freedom")},
       .examples = {"chi_square(df=10)", "chi_square(df=1)"},
       .numpy = "chisquare(df)",
       .scipy = "chi2(df)",
       .r = "rchisq(size, df)",
       .make = MakeChiSquare}};
}

}  // namespace headwater::core
