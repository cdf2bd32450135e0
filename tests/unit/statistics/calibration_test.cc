// On a sound source, every test's p-values are uniform, or valid and near it if it is discrete.
#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <set>

#include "core/statistics/tails.h"
#include "tests/unit/statistics/samples.h"

namespace headwater::statistics {
namespace {

// For each of some thousands of checks, so that a correct battery fails one with chance 1e-3.
constexpr double kCalibrationLevel = 2e-7;

using ResultsByName = std::map<std::string, std::vector<Result>>;

ResultsByName Replicate(size_t samples, size_t size, double resolution,
                        const std::function<double(double)>& write, Options options = {}) {
  options.critical_values = false;
  ResultsByName all;
  for (uint64_t number = 0; number < samples; ++number) {
    std::vector<double> values = SoundUniforms(size, number + size * 1'000'000);
    if (write) std::ranges::transform(values, values.begin(), write);
    const auto results = RunBattery({values, resolution}, options);
    for (const Result& result : results.value()) {
      if (result.ran()) all[result.test + " " + result.variant].push_back(result);
    }
  }
  return all;
}

// A statistic with few values has conservative p-values: this is the least share of `level` that
// must be seen.
double LeastShare(const Result& result) {
  if (result.basis == Basis::kBound) return 0;
  // For a two-sided Poisson count at these sizes, SciPy gives shares from 0.664 to 0.963.
  if (result.test == "collision") return 0.66;
  const std::set<std::string> coarse = {"birthday_spacings", "linear_complexity"};
  return coarse.contains(result.test) ? 0.5 : 1;
}

void ExpectCalibrated(const ResultsByName& all) {
  ASSERT_FALSE(all.empty());
  for (const auto& [name, results] : all) {
    const auto trials = static_cast<double>(results.size());
    // The binomial law's tails, by Chernoff's bound in its relative-entropy form.
    const auto plausible = [&](double count, double chance) {
      return LogChernoff(trials * chance, count) +
                 LogChernoff(trials * (1 - chance), trials - count) >
             std::log(kCalibrationLevel);
    };
    for (const double level : {0.01, 0.05, 0.25, 0.5, 0.75}) {
      const auto count = [&, &list = results](double Result::*p) {
        return static_cast<double>(
            std::ranges::count_if(list, [&](const Result& result) { return result.*p <= level; }));
      };
      const double seen = count(&Result::p_value);
      const double proven = count(&Result::p_bound);
      const double least = level * LeastShare(results.front());
      EXPECT_TRUE(seen <= trials * level || plausible(seen, level)) << name << " at " << level;
      EXPECT_TRUE(seen >= trials * least || plausible(seen, least)) << name << " at " << level;
      EXPECT_TRUE(proven <= trials * level || plausible(proven, level)) << name << " at " << level;
    }
  }
}

TEST(Calibration, WholeBattery) {
  const ResultsByName all = Replicate(500, 8192, 0x1p-52, nullptr);
  std::set<std::string> tests;
  for (const auto& [name, results] : all) tests.insert(results.front().test);
  EXPECT_EQ(tests.size(), Tests().size());
  ExpectCalibrated(all);
}

TEST(Calibration, LargeMatrices) {
  ExpectCalibrated(Replicate(100, 163840, 0x1p-52, nullptr, {.only = {"matrix_rank"}}));
}

TEST(Calibration, AutocorrelationFromAStart) {
  ExpectCalibrated(
      Replicate(500, 2000, 0, nullptr, {.only = {"autocorrelation"}, .lags = {5}, .start = 3}));
}

TEST(Calibration, TwoRoundedDecimals) {
  ExpectCalibrated(Replicate(200, 4096, 0.01, [](double u) { return std::round(u * 100) / 100; }));
}

TEST(Calibration, ThreeBits) {
  ExpectCalibrated(Replicate(200, 4097, 0.125, [](double u) { return std::floor(u * 8) / 8; }));
}

// The tests that read a grid's own cells, on grids that are neither binary nor decimal.
TEST(Calibration, OddGrids) {
  for (const double steps : {3.0, 23.0, 2147483647.0}) {
    ExpectCalibrated(Replicate(150, 4096, 1 / steps,
                               [=](double u) { return std::floor(u * steps) / steps; },
                               {.only = {"hamming_weights", "low_bits", "hyperplanes",
                                         "pair_difference", "pair_planes", "pair_overlap"}}));
  }
}

// The long form, which sees smaller errors. It takes over a minute.
TEST(Calibration, DISABLED_WholeBatteryClosely) {
  ExpectCalibrated(Replicate(5000, 16384, 0x1p-52, nullptr));
}

}  // namespace
}  // namespace headwater::statistics
