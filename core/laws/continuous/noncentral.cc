// The noncentral chi-square and F laws.
#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/inversion/smooth_law.h"
#include "core/laws/continuous/noncentral_shape.h"
#include "core/laws/continuous/standard.h"

namespace headwater::core {
namespace {

// Below this, the panels could stop short of a long low tail that still holds much of the law.
constexpr double kLeastNoncentralDf = 1e-3;

absl::StatusOr<LawPtr> NoncentralTimes(const NoncentralRatio& law, double factor) {
  const double peak = NoncentralPeak(law);
  return SmoothLaw::Make(
      {.shape = NoncentralShape(law, peak),
       .link = {.curve = Curve::kExp, .placement = {.scale = factor * peak, .lowest = 0}},
       .density_bytes = size_t{16} << 10});  // Three lists of some hundreds of terms.
}

absl::StatusOr<LawPtr> MakeNoncentralChiSquare(const Arguments& arguments) {
  const double df = arguments.Real("df");
  const double noncentrality = arguments.Real("noncentrality");
  if (noncentrality == 0) return MakeLaw(absl::StrCat("chi_square(df=", Shortest(df), ")"));
  return NoncentralTimes({.a = 0.5 * df, .mean = 0.5 * noncentrality}, 2);
}

absl::StatusOr<LawPtr> MakeNoncentralF(const Arguments& arguments) {
  const double df1 = arguments.Real("df1");
  const double df2 = arguments.Real("df2");
  const double noncentrality = arguments.Real("noncentrality");
  if (noncentrality == 0) {
    return MakeLaw(absl::StrCat("f(df1=", Shortest(df1), ",df2=", Shortest(df2), ")"));
  }
  return NoncentralTimes({0.5 * df1, 0.5 * df2, 0.5 * noncentrality}, 2 / df1);
}

}  // namespace

std::vector<LawEntry> NoncentralEntries() {
  const auto df = [](absl::string_view name, absl::string_view description) {
    return Real(name, description).AtLeast(kLeastNoncentralDf).AtMost(kLargestShape);
  };
  const Parameter noncentrality =
      Real("noncentrality", "Sum of the normals' squared means").AtLeast(0).AtMost(kLargestShape);
  return {{.name = "noncentral_chi_square",
           .family = kContinuousFamily,
           .summary = "The sum of the squares of df normals with variance 1 and any means",
           .parameters = {df("df", "Degrees of freedom"), noncentrality},
           .examples = {"noncentral_chi_square(df=3,noncentrality=5)",
                        "noncentral_chi_square(df=0.1,noncentrality=2)",
                        "noncentral_chi_square(df=4,noncentrality=1000)"},
           .numpy = "noncentral_chisquare(df, noncentrality)",
           .scipy = "ncx2(df, noncentrality)",
           .r = "rchisq(size, df, noncentrality)",
           .make = MakeNoncentralChiSquare},
          {.name = "noncentral_f",
           .family = kContinuousFamily,
           .summary = "The F law with a noncentral chi-square as its numerator",
           .parameters = {df("df1", "Degrees of freedom of the numerator"),
                          df("df2", "Degrees of freedom of the denominator"), noncentrality},
           .examples = {"noncentral_f(df1=5,df2=10,noncentrality=3)"},
           .numpy = "noncentral_f(df1, df2, noncentrality)",
           .scipy = "ncf(df1, df2, noncentrality)",
           .r = "rf(size, df1, df2, noncentrality)",
           .make = MakeNoncentralF}};
}

}  // namespace headwater::core
