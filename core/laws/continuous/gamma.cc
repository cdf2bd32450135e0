// The gamma law and its special cases.
#include <cmath>

#include "core/base/text.h"
#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/gamma_rejection.h"
#include "core/laws/continuous/shape_rows.h"
#include "core/laws/continuous/standard.h"

namespace headwater::core {
namespace {

// Less than 2^-65 of the law lies beyond this (Boucheron, Lugosi and Massart 2013, section 2.4).
double FarthestGamma(double shape) { return shape + 10 * std::sqrt(shape) + 46; }

ShapeRow GammaRow(double shape, double scale) {
  return shape == 0 ? ShapeRow{.scale = 0} : ShapeRow{.a = shape, .scale = scale};
}

// Whether the tails stay within the doubles.
bool GammaFits(double shape, double scale) {
  return scale < 1e290 || std::isfinite(FarthestGamma(shape) * scale);
}

absl::StatusOr<LawPtr> MakeGamma(const Arguments& arguments) {
  const double shape = arguments.Real("shape");
  const double scale = arguments.Real("scale");
  HW_RETURN_IF_ERROR(CheckShapeOrZero(arguments, "shape"));
  HW_RETURN_IF_ERROR(CheckNoOverflow(arguments, "scale", FarthestGamma(shape) * scale));
  if (arguments.Choice("method") == "rejection") return MakeGammaByRejection(shape, scale);
  return MakeShapeLaw(ShapeFamily::kGamma, GammaRow(shape, scale), IsDirect(arguments));
}

ShapeRow GammaRowAt(const Rows& rows, size_t i) {
  return GammaRow(rows.reals[0][i], rows.reals[1][i]);
}

bool GammaKeepsRules(const Rows& rows, size_t i) {
  const double shape = rows.reals[0][i];
  return (shape >= kSmallestShape || shape == 0) && GammaFits(shape, rows.reals[1][i]);
}

absl::StatusOr<std::unique_ptr<RowLaw>> VaryGamma(const Arguments& arguments,
                                                  const Varying& varying) {
  if (arguments.Choice("method") != "rejection") {
    return VaryShapes<GammaRowAt, GammaKeepsRules>(ShapeFamily::kGamma)(arguments, varying);
  }
  if (varying[0]) {
    return arguments.Refuse("shape", "takes no column with method=rejection, whose cost in ",
                            "positions depends on it; use method=direct");
  }
  return VaryScaleByRejection(arguments.Real("shape"));
}

absl::StatusOr<LawPtr> MakeErlang(const Arguments& arguments) {
  const auto shape = static_cast<double>(arguments.Integer("shape"));
  const double scale = 1 / arguments.Real("rate");
  HW_RETURN_IF_ERROR(CheckNoOverflow(arguments, "rate", FarthestGamma(shape) * scale));
  return MakeShapeLaw(ShapeFamily::kGamma, GammaRow(shape, scale), IsDirect(arguments));
}

ShapeRow ErlangRowAt(const Rows& rows, size_t i) {
  return GammaRow(static_cast<double>(rows.integers[0][i]), 1 / rows.reals[1][i]);
}

bool ErlangKeepsRules(const Rows& rows, size_t i) {
  const ShapeRow row = ErlangRowAt(rows, i);
  return GammaFits(row.a, row.scale);
}

ShapeRow ChiSquareRow(double df) { return GammaRow(0.5 * df, 2); }

absl::StatusOr<LawPtr> MakeChiSquare(const Arguments& arguments) {
  return MakeShapeLaw(ShapeFamily::kGamma, ChiSquareRow(arguments.Real("df")), IsDirect(arguments));
}

ShapeRow ChiSquareRowAt(const Rows& rows, size_t i) { return ChiSquareRow(rows.reals[0][i]); }

}  // namespace

absl::StatusOr<LawPtr> MakeLogGammaLaw(double shape) {
  if (!(shape >= kSmallestShape && shape <= kLargestShape)) {
    return Invalid("shape", "must be from ", Shortest(kSmallestShape), " to ",
                   Shortest(kLargestShape), "; got ", Shortest(shape));
  }
  return MakeShapeLaw(ShapeFamily::kLogGamma, {.a = shape}, /*direct=*/false);
}

std::vector<LawEntry> GammaEntries() {
  return {
      {.name = "gamma",
       .family = kContinuousFamily,
       .summary = "The gamma law, with mean shape * scale",
       .parameters = {ShapeOrZeroParameter("shape", "Shape: 0, or at least 1e-300"),
                      ScaleOrZeroParameter("Scale, not rate"),
                      Choice("method", "Method", {"inversion", "rejection", "direct"})},
       .positions = "1; for rejection 2, or 3 with a shape below 1",
       .examples = {"gamma(shape=2.5)", "gamma(shape=0.05,scale=3)",
                    "gamma(shape=2.5,scale=3,method=rejection)",
                    "gamma(shape=0.5,method=rejection)", "gamma(shape=2.5,scale=3,method=direct)",
                    "gamma(shape=0.05,method=direct)", "gamma(shape=0)",
                    "gamma(shape=2.5,scale=0,method=rejection)"},
       .numpy = "gamma(shape, scale)",
       .scipy = "gamma(shape, scale=scale)",
       .r = "rgamma(size, shape, scale = scale)",
       .make = MakeGamma,
       .vary = VaryGamma},
      {.name = "erlang",
       .family = kContinuousFamily,
       .summary = "The wait for several events that come at a constant rate",
       .parameters = {Integer("shape", "Number of events", 1, static_cast<int64_t>(kLargestShape)),
                      Real("rate", "Rate, not scale").Above(0).Default("1"),
                      InversionMethodParameter()},
       .examples = {"erlang(shape=3,rate=0.5)", "erlang(shape=300,rate=0.5,method=direct)"},
       .numpy = "gamma(shape, 1 / rate)",
       .scipy = "erlang(shape, scale=1 / rate)",
       .r = "rgamma(size, shape, rate)",
       .make = MakeErlang,
       .vary = VaryShapes<ErlangRowAt, ErlangKeepsRules>(ShapeFamily::kGamma)},
      {.name = "chi_square",
       .family = kContinuousFamily,
       .summary = "The sum of the squares of df standard normals",
       .parameters = {ShapeParameter("df", "Degrees of freedom"), InversionMethodParameter()},
       .examples = {"chi_square(df=10)", "chi_square(df=1)", "chi_square(df=1,method=direct)"},
       .numpy = "chisquare(df)",
       .scipy = "chi2(df)",
       .r = "rchisq(size, df)",
       .make = MakeChiSquare,
       .vary = VaryShapes<ChiSquareRowAt>(ShapeFamily::kGamma)}};
}

}  // namespace headwater::core
