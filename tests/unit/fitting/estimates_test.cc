#include <boost/math/special_functions/trigamma.hpp>
#include <set>

#include "core/fitting/candidate.h"
#include "tests/unit/fitting/samples.h"

namespace headwater::fitting {
namespace {

struct Truth {
  const char* law;
  const char* spec;
  Values parameters;
};

const std::vector<Truth>& Truths() {
  static const std::vector<Truth> truths = {
      {"normal", "normal(mean=-3,sd=2)", {-3, 2}},
      {"exponential", "exponential(rate=1e-9)", {1e-9}},
      {"lognormal", "lognormal(meanlog=5,sdlog=2)", {5, 2}},
      {"gamma", "gamma(shape=0.3,scale=1e6)", {0.3, 1e6}},
      {"gamma", "gamma(shape=1e8,scale=1e-3)", {1e8, 1e-3}},
      {"weibull", "weibull(shape=12,scale=3)", {12, 3}},
      {"rayleigh", "rayleigh(scale=2)", {2}},
      {"log_logistic", "log_logistic(shape=1.5,scale=3)", {1.5, 3}},
      {"inverse_gamma", "inverse_gamma(shape=2,scale=5)", {2, 5}},
      {"inverse_gaussian", "inverse_gaussian(mean=2,shape=3)", {2, 3}},
      {"beta_prime", "beta_prime(a=2,b=3,scale=4)", {2, 3, 4}},
      {"pareto", "pareto(shape=1.5,scale=2)", {1.5, 2}},
      {"gpd", "gpd(shape=-0.3,scale=2)", {-0.3, 2}},
      {"beta", "beta(a=0.5,b=3)", {0.5, 3}},
      {"uniform", "uniform(low=2,high=5)", {2, 5}},
      {"triangular", "triangular(low=1,mode=2,high=5)", {1, 5, 2}},
      {"pert", "pert(low=1,mode=3,high=6)", {1, 6, 3}},
      {"logistic", "logistic(location=1e9,scale=2)", {1e9, 2}},
      {"laplace", "laplace(location=1,scale=2)", {1, 2}},
      {"cauchy", "cauchy(location=1,scale=1e-6)", {1, 1e-6}},
      {"gumbel", "gumbel(location=1,scale=2)", {1, 2}},
      {"gev", "gev(shape=0.4,location=10,scale=2)", {0.4, 10, 2}},
      {"student_t", "affine(of=student_t(df=3),shift=5,scale=2)", {3, 5, 2}},
      {"skew_normal", "skew_normal(shape=-4,location=1,scale=2)", {-4, 1, 2}},
      {"johnson_su", "johnson_su(gamma=-1,delta=1.2,location=1,scale=2)", {-1, 1.2, 1, 2}},
      {"johnson_sb", "johnson_sb(gamma=1,delta=0.9,location=1,scale=5)", {1, 0.9, 1, 5}},
      {"scaled_beta", "affine(of=beta(a=3,b=4),shift=10,scale=5)", {3, 4, 10, 5}},
      {"shifted_exponential", "affine(of=exponential(rate=2),shift=-4)", {2, -4}},
      {"shifted_gamma", "affine(of=gamma(shape=4,scale=2),shift=30)", {4, 2, 30}},
      {"shifted_weibull", "affine(of=weibull(shape=2.5,scale=2),shift=-7)", {2.5, 2, -7}},
      {"shifted_lognormal", "affine(of=lognormal(meanlog=1,sdlog=0.7),shift=9)", {1, 0.7, 9}},
      {"poisson", "poisson(mean=1e6)", {1e6}},
      {"bernoulli", "bernoulli(p=0.1)", {0.1}},
      {"binomial", "binomial(n=20,p=0.6)", {20, 0.6}},
      {"negative_binomial", "negative_binomial(n=2.5,p=0.1)", {2.5, 0.1}},
      {"negative_binomial", "negative_binomial(n=3,p=0.001)", {3, 0.001}},
      {"geometric", "geometric(p=0.2)", {0.2}},
      {"geometric_failures", "geometric(p=0.2,count=failures)", {0.2}},
      {"integers", "integers(low=-3,high=8)", {-3, 8}},
      {"beta_binomial", "beta_binomial(n=10,a=2,b=1.5)", {10, 2, 1.5}},
      {"zipf", "zipf(a=2.2)", {2.2}},
      {"log_series", "log_series(p=0.9)", {0.9}},
  };
  return truths;
}

TEST(Estimates, EveryCandidateFindsItsOwnLaw) {
  std::set<std::string> covered;
  uint64_t stream = 0;
  for (const auto& [law, spec, parameters] : Truths()) {
    SCOPED_TRACE(spec);
    const Report report = FitSample(Drawn(spec, 2000, ++stream), {.only = {law}}).value();
    ASSERT_EQ(report.fits.size(), 1) << report.skipped.at(0).reason;
    const Fit& fit = report.fits[0];
    EXPECT_TRUE(core::MakeLaw(fit.spec).ok());
    ASSERT_EQ(fit.parameters.size(), parameters.size());
    for (size_t i = 0; i < parameters.size(); ++i) {
      const auto& [name, value, error] = fit.parameters[i];
      // The error of an end is exponential, so eight are as rare as four of a normal one.
      EXPECT_NEAR(value, parameters[i], error ? 8 * *error : 0.2) << name;
      EXPECT_LT(error.value_or(0), std::abs(parameters[i]) / 3) << name;
    }
    covered.insert(law);
  }
  EXPECT_EQ(covered.size(), ContinuousCandidates().size() + CountCandidates().size());
}

TEST(Estimates, StandardErrorsAreThoseOfFishersInformation) {
  for (const size_t n : {50, 20000}) {
    const Values values = Drawn("gamma(shape=2.5,scale=40)", n);
    const Fit gamma = FitOf(values, "gamma");
    const double shape = gamma.parameters[0].value;
    const double trigamma = boost::math::trigamma(shape);
    const double determinant = static_cast<double>(n) * (shape * trigamma - 1);
    EXPECT_NEAR(gamma.parameters[0].standard_error.value_or(0) / std::sqrt(shape / determinant), 1,
                2e-3);
    EXPECT_NEAR(gamma.parameters[1].standard_error.value_or(0) / std::sqrt(trigamma / determinant),
                gamma.parameters[1].value, 0.1);
    const Fit normal = FitOf(values, "normal");
    EXPECT_NEAR(
        normal.parameters[0].standard_error.value_or(0) * std::sqrt(n) / normal.parameters[1].value,
        1, 2e-3);
  }
}

}  // namespace
}  // namespace headwater::fitting
