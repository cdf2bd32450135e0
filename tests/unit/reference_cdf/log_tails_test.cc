#include <gmock/gmock.h>

#include <cmath>

#include "core/reference_cdf/model.h"
#include "core/reference_cdf/reference_cdf.h"

namespace headwater::core {
namespace {

struct KnownLogTail {
  const char* law;
  double x;
  bool upper;
  double log_tail;
};

// From mpmath at 60 digits.
constexpr KnownLogTail kKnownLogTails[] = {
    {"normal", 1000, true, -500007.82669481},
    {"normal(mean=1e6,sd=2)", 0, false, -125000000014.04},
    {"exponential(rate=2)", 100000, true, -200000.0},
    {"lognormal(meanlog=1,sdlog=0.5)", 1e-20, false, -4433.1887414656},
    {"weibull(shape=2,scale=3)", 3000, true, -1000000.0},
    {"gamma(shape=2.5,scale=2)", 5000, true, -2488.5480139142},
    {"gamma(shape=200)", 0.01, false, -1784.2759746376},
    {"beta(a=2,b=500)", 0.9, true, -1145.1810791575},
    {"student_t(df=10)", -1e+40, false, -911.6163016313},
    {"f(df1=5,df2=100)", 1e+09, true, -880.75631838661},
    {"cauchy", 1e+305, true, -703.43318324903},
    {"laplace(scale=2)", -100000, false, -50000.693147181},
    {"logistic", 20000, true, -20000.0},
    {"gumbel", -10, false, -22026.465794807},
    {"pareto(shape=30,scale=2)", 2e+20, true, -1381.5510557964},
    {"poisson(mean=3)", 500, true, -2070.1363139864},
    {"poisson(mean=1e6)", 950000, false, -1276.1760264307},
    {"binomial(n=5000,p=0.5)", 10, false, -3395.6753839513},
    {"binomial(n=5000,p=0.5)", 4999, true, -3465.7359027997},
    {"geometric(p=0.01)", 1e+07, true, -100503.35853501},
    {"negative_binomial(n=2.5,p=0.4)", 3000, true, -1522.6353905623},
    {"hypergeometric(good=2000,bad=2000,draws=2000)", 5, false, -2701.7918036905},
    {"truncated(of=normal,low=1)", 500, true, -125005.29252899},
    {"mixture(of=[normal,normal(sd=2)])", -600, false, -45007.315879299},
    {"sum(of=[uniform],n=100)", 20, false, -64.80849577387},
};

TEST(LogTails, GoOnWhereTailsUnderflow) {
  for (const auto& [law, x, upper, log_tail] : kKnownLogTails) {
    const ReferenceCdf cdf = ReferenceCdf::Make(law).value();
    EXPECT_NEAR(upper ? cdf.LogAbove(x) : cdf.LogAtMost(x), log_tail, 5e-3) << law;
    EXPECT_NEAR(upper ? cdf.LogAtMost(x) : cdf.LogAbove(x), 0, 1e-20) << law;
  }
}

TEST(LogTails, DensitiesAreTheSlopesOfTheirTails) {
  for (const char* law : {"uniform(low=-1,high=6)",
                          "normal(mean=1,sd=2)",
                          "exponential(rate=3)",
                          "lognormal(sdlog=2)",
                          "weibull(shape=2,scale=3)",
                          "gamma(shape=2.5,scale=2)",
                          "gamma(shape=50,scale=0.04)",
                          "student_t(df=2.5)",
                          "f(df1=5,df2=10)",
                          "triangular(low=1,mode=3,high=5)",
                          "pert(low=1,mode=2,high=5)",
                          "cauchy(location=1,scale=2)",
                          "laplace(location=1,scale=2)",
                          "logistic(location=1,scale=2)",
                          "gumbel(location=1,scale=2)",
                          "pareto(shape=3,scale=1.5)",
                          "truncated(of=normal,low=1)",
                          "mixture(of=[normal,gamma(shape=3)],weights=[1,3])",
                          "integers(low=-2,high=7)",
                          "poisson(mean=3)",
                          "binomial(n=10,p=0.3)",
                          "geometric(p=0.2)",
                          "zipf(a=2.5)",
                          "log_series(p=0.6)",
                          "beta_binomial(n=10,a=2,b=0.5)",
                          "negative_binomial(n=2.5,p=0.4)",
                          "hypergeometric(good=20,bad=30,draws=10)"}) {
    const reference::Model model = reference::MakeModel(ParseSpec("law", law).value()).value();
    const reference::Wide half = model.whole ? 0.5 : 1e-5;
    const reference::Wide slope = Between(model.At(2 - half), model.At(2 + half)) / (2 * half);
    EXPECT_NEAR(LogDensityAt(model, 2), std::log(slope), 1e-8) << law;
  }
}

}  // namespace
}  // namespace headwater::core
