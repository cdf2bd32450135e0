// The beta law, and the laws that are other functions of its logit.
#include <cmath>

#include "core/base/text.h"
#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/shape_rows.h"
#include "core/laws/continuous/standard.h"

namespace headwater::core {
namespace {

ShapeRow BetaRow(double a, double b) { return {.a = a, .b = b, .high = 1}; }

absl::StatusOr<LawPtr> MakeBeta(const Arguments& arguments) {
  return MakeShapeLaw(ShapeFamily::kBeta, BetaRow(arguments.Real("a"), arguments.Real("b")),
                      IsDirect(arguments));
}

ShapeRow BetaRowAt(const Rows& rows, size_t i) {
  return BetaRow(rows.reals[0][i], rows.reals[1][i]);
}

ShapeRow PertRow(double low, double mode, double high, double weight) {
  if (low == high) return {.low = low, .scale = 0, .high = high};
  return {1 + weight * ((mode - low) / (high - low)), 1 + weight * ((high - mode) / (high - low)),
          low, high - low, high};
}

absl::StatusOr<LawPtr> MakePert(const Arguments& arguments) {
  HW_RETURN_IF_ERROR(CheckThreePoints(arguments));
  const ShapeRow row = PertRow(arguments.Real("low"), arguments.Real("mode"),
                               arguments.Real("high"), arguments.Real("weight"));
  return MakeShapeLaw(ShapeFamily::kBeta, row, IsDirect(arguments));
}

ShapeRow PertRowAt(const Rows& rows, size_t i) {
  return PertRow(rows.reals[0][i], rows.reals[1][i], rows.reals[2][i], rows.reals[3][i]);
}

bool PertKeepsRules(const Rows& rows, size_t i) {
  const double low = rows.reals[0][i];
  const double mode = rows.reals[1][i];
  const double high = rows.reals[2][i];
  return low <= mode && mode <= high && std::isfinite(high - low);
}

std::unique_ptr<RowLaw> VaryPert(const Arguments& arguments, const Varying& varying) {
  return std::make_unique<ShapeRows<PertRowAt, PertKeepsRules>>(
      ShapeFamily::kBeta, IsDirect(arguments), /*shares_support=*/!varying[0] && !varying[2]);
}

bool IsStudentDf(double df) { return df <= kLargestShape || std::isinf(df); }

absl::StatusOr<LawPtr> MakeStudentT(const Arguments& arguments) {
  const double df = arguments.Real("df");
  if (!IsStudentDf(df)) {
    return arguments.Refuse("df", "must be from ", Shortest(kSmallestShape), " to ",
                            Shortest(kLargestShape), ", or inf; got ", Shortest(df));
  }
  return MakeShapeLaw(ShapeFamily::kStudent, {.a = df}, IsDirect(arguments));
}

ShapeRow StudentRowAt(const Rows& rows, size_t i) { return {.a = rows.reals[0][i]}; }

bool StudentKeepsRules(const Rows& rows, size_t i) { return IsStudentDf(rows.reals[0][i]); }

ShapeRow FisherRow(double df1, double df2) { return {.a = 0.5 * df1, .b = 0.5 * df2}; }

absl::StatusOr<LawPtr> MakeFisherF(const Arguments& arguments) {
  return MakeShapeLaw(ShapeFamily::kFisher, FisherRow(arguments.Real("df1"), arguments.Real("df2")),
                      IsDirect(arguments));
}

ShapeRow FisherRowAt(const Rows& rows, size_t i) {
  return FisherRow(rows.reals[0][i], rows.reals[1][i]);
}

}  // namespace

std::vector<LawEntry> BetaEntries() {
  std::vector<Parameter> pert = ThreePointParameters();
  pert.push_back(
      Real("weight", "Weight of the mode").AtLeast(0).AtMost(kLargestShape).Default("4"));
  pert.push_back(InversionMethodParameter());
  return {{.name = "beta",
           .family = kContinuousFamily,
           .summary = "The beta law on 0 to 1, with mean a / (a + b)",
           .parameters = {ShapeParameter("a", "First shape"), ShapeParameter("b", "Second shape"),
                          InversionMethodParameter()},
           .examples = {"beta(a=2,b=5)", "beta(a=0.5,b=0.5)", "beta(a=0.05,b=3)",
                        "beta(a=2,b=5,method=direct)", "beta(a=0.05,b=3,method=direct)",
                        "beta(a=0.5,b=0.2,method=direct)", "beta(a=150,b=400,method=direct)"},
           .numpy = "beta(a, b)",
           .scipy = "beta(a, b)",
           .r = "rbeta(size, a, b)",
           .make = MakeBeta,
           .vary = VaryShapes<BetaRowAt>(ShapeFamily::kBeta)},
          {.name = "student_t",
           .family = kContinuousFamily,
           .summary = "Student's t law",
           .parameters = {Real("df", "Degrees of freedom: at most 1e15, or inf for the normal")
                              .AtLeast(kSmallestShape)
                              .MayBeInfinite(),
                          InversionMethodParameter()},
           .examples = {"student_t(df=5)", "student_t(df=0.1)", "student_t(df=5,method=direct)",
                        "student_t(df=0.1,method=direct)"},
           .numpy = "standard_t(df)",
           .scipy = "t(df)",
           .r = "rt(size, df)",
           .make = MakeStudentT,
           .vary = VaryShapes<StudentRowAt, StudentKeepsRules>(ShapeFamily::kStudent)},
          {.name = "f",
           .family = kContinuousFamily,
           .summary = "The ratio of two chi-squares, each over its degrees of freedom",
           .parameters = {ShapeParameter("df1", "Degrees of freedom of the numerator"),
                          ShapeParameter("df2", "Degrees of freedom of the denominator"),
                          InversionMethodParameter()},
           .examples = {"f(df1=5,df2=10)", "f(df1=5,df2=10,method=direct)"},
           .numpy = "f(df1, df2)",
           .scipy = "f(df1, df2)",
           .r = "rf(size, df1, df2)",
           .make = MakeFisherF,
           .vary = VaryShapes<FisherRowAt>(ShapeFamily::kFisher)},
          {.name = "pert",
           .family = kContinuousFamily,
           .summary = "A beta law with mean (low + weight * mode + high) / (weight + 2)",
           .parameters = pert,
           .examples = {"pert(low=1,mode=2,high=6)", "pert(low=1,mode=2,high=6,method=direct)",
                        "pert(low=2,mode=2,high=2)"},
           .make = MakePert,
           .vary = VaryPert}};
}

}  // namespace headwater::core
