#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <numbers>

#include "core/reference_cdf/reference_cdf.h"
#include "tests/unit/statistics/samples.h"

namespace headwater::statistics {
namespace {

Result Against(const char* law, const std::vector<double>& values, const std::string& test) {
  std::vector<double> uniforms(values.size());
  std::vector<double> log_odds(values.size());
  core::ReferenceCdf::Make(law)->ToUniforms(values, {}, 0, uniforms, log_odds);
  return ResultOf({uniforms, 0, log_odds}, test);
}

std::vector<double> NormalScoresAnd(double outlier) {
  std::vector<double> values = {outlier};
  for (int i = 0; i < 199; ++i) {
    values.push_back(-std::numbers::sqrt2 * boost::math::erfc_inv(2 * (i + 0.5) / 199));
  }
  return values;
}

// The statistics are from SciPy's logcdf and logsf.
TEST(Outlier, CountsInFullInAndersonDarling) {
  for (const double side : {1, -1}) {
    EXPECT_NEAR(Against("normal", NormalScoresAnd(100 * side), "anderson_darling").statistic,
                25.0255, 1e-4);
  }
  std::vector<double> waits = {999};
  for (int i = 0; i < 99; ++i) waits.push_back(-std::log1p(-(i + 0.5) / 99));
  EXPECT_NEAR(Against("exponential", waits, "anderson_darling").statistic, 9.985, 1e-3);
}

TEST(Outlier, IsFoundAmongManyValues) {
  std::vector<double> waits = SoundUniforms(20000);
  for (double& wait : waits) wait = -std::log(wait);
  EXPECT_GT(Against("exponential", waits, "extremes").p_value, 1e-3);
  waits[1234] = 40;
  const Result result = Against("exponential", waits, "extremes");
  EXPECT_NEAR(result.p_bound / (2 * 20000 * std::exp(-40)), 1, 1e-9);
  EXPECT_EQ(result.details.front().second, 1235);
}

TEST(Outlier, OfAnySizeGivesFiniteFigures) {
  for (const char* law : {"normal", "gumbel", "gamma(shape=3)", "poisson(mean=3)", "logistic"}) {
    for (const double outlier : {1e4, 1e30, 1.7e308}) {
      const std::vector<double> values = {1, 2, 3, 2, outlier};
      EXPECT_LT(Against(law, values, "extremes").p_bound, 1e-300) << law << " " << outlier;
      const Result distance = Against(law, values, "anderson_darling");
      EXPECT_TRUE(std::isfinite(distance.statistic) && distance.p_value < 1e-20) << law << outlier;
    }
  }
}

}  // namespace
}  // namespace headwater::statistics
