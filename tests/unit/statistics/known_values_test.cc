#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "core/statistics/anderson_darling_law.h"
#include "core/statistics/kolmogorov_law.h"
#include "core/statistics/tails.h"
#include "tests/unit/statistics/samples.h"

namespace headwater::statistics {
namespace {

using testing::HasSubstr;

// The worked examples of Banks et al., "Discrete-Event System Simulation", recomputed with SciPy.
TEST(Textbook, KolmogorovSmirnov) {
  const std::vector values = {0.44, 0.81, 0.14, 0.05, 0.93};
  const Sample sample{values, 0.01};
  EXPECT_NEAR(ResultOf(sample, "kolmogorov_smirnov", "D+").statistic, 0.26, 1e-15);
  EXPECT_NEAR(ResultOf(sample, "kolmogorov_smirnov", "D-").statistic, 0.21, 1e-15);
  const Result result = ResultOf(sample, "kolmogorov_smirnov", "D");
  EXPECT_NEAR(result.p_value, 0.81234688, 1e-8);
  EXPECT_NEAR(result.critical_high.value(), 0.5632752, 1e-7);
  EXPECT_EQ(result.basis, Basis::kExact);
}

TEST(Textbook, ChiSquare) {
  std::vector<double> values;
  int bin = 0;
  for (const int count : {8, 8, 10, 9, 12, 8, 10, 14, 10, 11}) {
    values.insert(values.end(), count, bin++ / 10.0);  // On the lower edge.
  }
  const Result result = ResultOf({values, 0.01}, "chi_square");
  EXPECT_NEAR(result.statistic, 3.4, 1e-12);
  EXPECT_NEAR(result.p_value, 0.9463077, 1e-7);
  EXPECT_NEAR(result.critical_high.value(), 16.918978, 1e-6);
}

TEST(Textbook, Runs) {
  const std::vector values = {0.41, 0.68, 0.89, 0.94, 0.74, 0.91, 0.55, 0.62, 0.36, 0.27,
                              0.19, 0.72, 0.75, 0.08, 0.54, 0.02, 0.01, 0.36, 0.16, 0.28,
                              0.18, 0.01, 0.95, 0.69, 0.18, 0.47, 0.23, 0.32, 0.82, 0.53,
                              0.31, 0.42, 0.73, 0.04, 0.83, 0.45, 0.13, 0.57, 0.63, 0.29};
  const Result up_down = ResultOf({values, 0.01}, "runs_up_down");
  EXPECT_EQ(Detail(up_down, "runs"), 26);
  EXPECT_NEAR(up_down.statistic, -0.127932, 1e-6);
  const Result about = ResultOf({values, 0.01}, "runs_above_below", "mean");
  EXPECT_EQ(Detail(about, "above"), 18);
  EXPECT_EQ(Detail(about, "runs"), 17);
  EXPECT_NEAR(Detail(about, "mean"), 20.8, 1e-12);
  EXPECT_NEAR(Detail(about, "variance"), 9.544615, 1e-6);
}

TEST(Textbook, Autocorrelation) {
  const std::vector values = {0.12, 0.01, 0.23, 0.28, 0.89, 0.31, 0.64, 0.28, 0.83, 0.93,
                              0.99, 0.15, 0.33, 0.35, 0.91, 0.41, 0.60, 0.27, 0.75, 0.88,
                              0.68, 0.49, 0.05, 0.43, 0.95, 0.58, 0.19, 0.36, 0.69, 0.87};
  const Result result =
      ResultOf({values, 0.01}, "autocorrelation", "lag=5,start=3", {.lags = {5}, .start = 3});
  EXPECT_NEAR(Detail(result, "rho"), -0.19452, 1e-9);
  EXPECT_NEAR(Detail(result, "sigma"), 0.128019, 1e-6);
  EXPECT_NEAR(result.statistic, -1.519461, 1e-6);
}

// Expected values: mpmath at 80 digits, and Durbin's formula in quadruple precision.
TEST(Tails, HoldOutTo1e15) {
  EXPECT_NEAR(ChiSquareAbove(10, 93.669) / 9.9990451285524814e-16, 1, 1e-12);
  EXPECT_NEAR(ChiSquareAbove(65535, 68452) / 9.9062170292531680e-16, 1, 1e-11);
  EXPECT_NEAR(ChiSquareBelow(99, 24.455) / 9.9986774510987523e-16, 1, 1e-12);
  EXPECT_NEAR(KolmogorovOneSided(100, 0.4101) / 5.02681345029711e-16, 1, 1e-12);
  EXPECT_NEAR(KolmogorovOneSided(100000, 0.01327) / 5.016007527771e-16, 1, 1e-9);
  EXPECT_NEAR(KolmogorovTwoSided(5, 0.3432) / 0.495130342554390, 1, 1e-12);
  EXPECT_NEAR(KolmogorovTwoSided(1000, 0.06146) / 0.00100054974358584, 1, 1e-9);
  EXPECT_NEAR(KolmogorovTwoSided(1000, 0.1323) / 1.00709818029257e-15, 1, 1e-11);
  EXPECT_NEAR(KolmogorovTwoSided(100000, 0.004295) / 0.049829726477, 1, 1e-9);
  EXPECT_NEAR(AndersonDarlingLimit(0.2) / 0.990412547249794, 1, 1e-12);
  EXPECT_NEAR(AndersonDarlingLimit(32) / 2.17539121207620e-15, 1, 1e-12);
  // R's goftest, which corrects a short formula for the limit that is itself off by up to 2e-5.
  EXPECT_NEAR(AndersonDarlingAbove(5, 2.492), 0.05247478104, 2e-5);
}

TEST(Tails, OfRunsAndCoinsAreExact) {
  // Of the C(40, 20) orders of 20 low and 20 high values, two have only two runs.
  std::vector<double> values(40, 0.25);
  std::fill_n(values.begin(), 20, 0.75);
  EXPECT_NEAR(ResultOf({values}, "runs_above_below", "mean").p_bound * 137846528820 / 4, 1, 1e-12);
  EXPECT_NEAR(FairCoinBeyond(60, 1) / (2 * 61 * 0x1p-60), 1, 1e-12);
}

// The recurrence x[i] = x[i-3] + x[i-31] has a primitive polynomial.
TEST(LinearComplexity, IsTheDegreeOfAShiftRegister) {
  std::vector<double> values(1000, 0.25);
  values[0] = 0.75;
  for (size_t i = 31; i < values.size(); ++i) {
    values[i] = values[i - 3] != values[i - 31] ? 0.75 : 0.25;
  }
  EXPECT_EQ(ResultOf({values}, "linear_complexity", "length").statistic, 31);
}

TEST(Battery, SaysWhichTestsASampleIsTooSmallFor) {
  for (const size_t size : {0, 1, 19, 20, 64, 100, 256, 400, 1024, 2560, 4095, 4096}) {
    const std::vector<double> values = SoundUniforms(size);
    const std::vector<Result> results = RunBattery({values}).value();
    for (const TestInfo& test : Tests()) {
      const bool ran = std::ranges::any_of(
          results, [&](const Result& result) { return result.test == test.name && result.ran(); });
      EXPECT_EQ(ran, size >= test.fewest_values) << test.name << " on " << size;
    }
  }
  EXPECT_EQ(ResultOf({SoundUniforms(40)}, "poker").skipped, "needs 200 values; got 40");
}

TEST(Battery, CriticalValuesAgreeWithPValues) {
  for (uint64_t number = 0; number < 4; ++number) {
    const std::vector<double> values = SoundUniforms(8192, number);
    const std::vector<Result> results = RunBattery({values}, {.alpha = 0.3}).value();
    for (const Result& result : results) {
      if (!result.ran()) continue;
      const bool outside = result.statistic < result.critical_low.value_or(-HUGE_VAL) ||
                           result.statistic > result.critical_high.value();
      EXPECT_EQ(outside, result.p_value <= 0.3) << result.test << " " << result.variant;
    }
  }
}

TEST(Battery, RejectsConstantSamplesWithoutANaN) {
  for (const double value : {0.0, 0.5, 1.0}) {
    for (const double resolution : {0.0, 0.5, 1e-9}) {
      const std::vector<double> values(8192, value);
      const std::vector<Result> results = RunBattery({values, resolution}).value();
      for (const Result& result : results) {
        EXPECT_TRUE(std::isfinite(result.statistic) && result.p_value >= 0 && result.p_value <= 1 &&
                    result.p_bound >= 0 && result.p_bound <= 1)
            << result.test << " " << result.variant << " on " << value;
      }
      EXPECT_TRUE(Summarise(results, 0.05).rejected);
    }
  }
}

TEST(Battery, RefusesBadInput) {
  const auto refusal = [](const std::vector<double>& values, const Options& options) {
    return std::string(RunBattery({values}, options).status().message());
  };
  EXPECT_THAT(refusal({0.5, NAN}, {}), HasSubstr("value 2 is nan"));
  EXPECT_THAT(refusal({0.5}, {.alpha = 0}), HasSubstr("alpha: must be from 1e-15 to 0.5"));
  EXPECT_THAT(refusal({0.5}, {.only = {"pokr"}}), HasSubstr("did you mean 'poker'"));
  EXPECT_THAT(refusal({0.5}, {.bins = 1}), HasSubstr("bins:"));
  EXPECT_THAT(refusal({0.5}, {.lags = {0}}), HasSubstr("lag:"));
}

TEST(Summary, AllowsForTheNumberOfTestsAndSetsLinearityApart) {
  std::vector<Result> results(10, {.test = "gap", .p_value = 0.006});
  results.push_back({.test = "linear_complexity", .p_value = 1e-30});
  results.push_back({.test = "poker", .skipped = "too small"});
  Summary summary = Summarise(results, 0.05);
  EXPECT_FALSE(summary.rejected);
  EXPECT_TRUE(summary.linear);
  EXPECT_EQ(summary.skipped, 1);
  EXPECT_DOUBLE_EQ(summary.adjusted_p_value, 0.06);

  results[3].p_value = 1e-20;
  EXPECT_THAT(Summarise(results, 0.05).rejections, testing::ElementsAre(3));
  EXPECT_FALSE(Summarise(results, 1e-9).rejected) << "a far tail needs a proven bound";
  results[3].p_bound = 1e-12;
  EXPECT_TRUE(Summarise(results, 1e-9).rejected);
}

}  // namespace
}  // namespace headwater::statistics
