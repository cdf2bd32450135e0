// The beta law, and the laws that are other functions of its logit.
#include <cmath>

#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/inversion/smooth_law.h"
#include "core/laws/continuous/standard.h"

namespace headwater::core {
namespace {

absl::StatusOr<LawPtr> BetaBetween(double a, double b, double low, double high) {
  return SmoothLaw::Make(
      {LogitBetaShape(a, b),
       {.curve = Curve::kLogistic,
        .offset = LogOfRatio(a, b),
        .placement = {.location = low, .scale = high - low, .lowest = low, .highest = high}}});
}

absl::StatusOr<LawPtr> MakeBeta(const Arguments& arguments) {
  return BetaBetween(arguments.Real("a"), arguments.Real("b"), 0, 1);
}

absl::StatusOr<LawPtr> MakePert(const Arguments& arguments) {
  HW_RETURN_IF_ERROR(CheckThreePoints(arguments));
  const double low = arguments.Real("low");
  const double mode = arguments.Real("mode");
  const double high = arguments.Real("high");
  const double weight = arguments.Real("weight");
  return BetaBetween(1 + weight * ((mode - low) / (high - low)),
                     1 + weight * ((high - mode) / (high - low)), low, high);
}

// t = sqrt(df) sinh(z / 2), where z is the logit of a beta(df / 2, df / 2) (Cacoullos 1965).
absl::StatusOr<LawPtr> MakeStudentT(const Arguments& arguments) {
  const double df = arguments.Real("df");
  return SmoothLaw::Make(
      {LogitBetaShape(0.5 * df, 0.5 * df),
       {.curve = Curve::kSinh, .slope = 0.5, .placement = {.scale = std::sqrt(df)}}});
}

absl::StatusOr<LawPtr> MakeFisherF(const Arguments& arguments) {
  return SmoothLaw::Make({LogitBetaShape(0.5 * arguments.Real("df1"), 0.5 * arguments.Real("df2")),
                          {.curve = Curve::kExp, .placement = {.lowest = 0}}});
}

}  // namespace

std::vector<LawEntry> BetaEntries() {
  std::vector<Parameter> pert = ThreePointParameters();
  pert.push_back(
      Real("weight", "Weight of the mode").AtLeast(0).AtMost(kLargestShape).Default("4"));
  return {{.name = "beta",
           .family = kContinuousFamily,
           .summary = "The beta law on 0 to 1, with mean a / (a + b)",
           .parameters = {ShapeParameter("a", "First shape"), ShapeParameter("b", "Second shape")},
           .examples = {"beta(a=2,b=5)", "beta(a=0.5,b=0.5)", "beta(a=0.05,b=3)"},
           .numpy = "beta(a, b)",
           .scipy = "beta(a, b)",
           .r = "rbeta(size, a, b)",
           .make = MakeBeta},
          {.name = "student_t",
           .family = kContinuousFamily,
           .summary = "Student's t law",
           .parameters = {ShapeParameter("df", "Degrees of freedom")},
           .examples = {"student_t(df=5)", "student_t(df=0.1)"},
           .numpy = "standard_t(df)",
           .scipy = "t(df)",
           .r = "rt(size, df)",
           .make = MakeStudentT},
          {.name = "f",
           .family = kContinuousFamily,
           .summary = "The ratio of two chi-squares, each over its degrees of freedom",
           .parameters = {ShapeParameter("df1", "Degrees of freedom of the numerator"),
                          ShapeParameter("df2", "Degrees of freedom of the denominator")},
           .examples = {"f(df1=5,df2=10)"},
           .numpy = "f(df1, df2)",
           .scipy = "f(df1, df2)",
           .r = "rf(size, df1, df2)",
           .make = MakeFisherF},
          {.name = "pert",
           .family = kContinuousFamily,
           .summary = "A beta law with mean (low + weight * mode + high) / (weight + 2)",
           .parameters = pert,
           .examples = {"pert(low=1,mode=2,high=6)"},
           .make = MakePert}};
}

}  // namespace headwater::core
