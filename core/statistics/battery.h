// Tests of the hypothesis that a sample is independent and uniform on (0, 1).
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace headwater::statistics {

struct Sample {
  // In the order they were made; each from 0 to 1, ends included.
  std::span<const double> values;
  // The step of the grid that the values lie on: an engine's uniform_step, or 0.01 for two
  // decimals; at most 1/2. Tests allow for it. 0 for no grid, as after a probability transform.
  double resolution = 0;
  // Optional, for values with no grid: log(u / (1 - u)) of each, taken before u was rounded. Tests
  // of the tails then see how far out a value is.
  std::span<const double> log_odds = {};
};

struct Options {
  // The level of each critical value, and of the summary: from 1e-15 to 0.5.
  double alpha = 0.05;
  // Names from the catalogue; all tests if empty.
  std::vector<std::string> only = {};
  // For chi_square: 2 to 2^20, or 0 to choose from the sample's size.
  uint32_t bins = 0;
  // For autocorrelation: each at least 1; if empty, as many of a standard set as the sample allows.
  std::vector<uint32_t> lags = {};
  // For autocorrelation: use only the values start, start + lag, ..., counted from 1, with the
  // estimator of Banks et al. If 0, all pairs at each lag are used.
  uint64_t start = 0;
  // Some critical values take a search, which a caller that reads only p-values can save.
  bool critical_values = true;
};

// Where a p-value comes from.
enum class Basis {
  kExact,        // The statistic's own law.
  kBound,        // A proven upper bound.
  kApproximate,  // A limiting law, which is not to be trusted in the far tail.
};

// "exact", "bound" or "approximate".
absl::string_view Name(Basis basis);

struct Result {
  bool ran() const { return skipped.empty(); }

  std::string test;
  std::string variant = {};  // Such as "lag=5"; empty if the test has only one.
  // Why the test did not run, such as "needs 1024 values; got 40". The rest is then unset.
  std::string skipped = {};
  double statistic = 0;
  // The test rejects at alpha when the statistic is below the first or above the second.
  std::optional<double> critical_low = {};
  std::optional<double> critical_high = {};
  double p_value = 1;
  Basis basis = Basis::kApproximate;
  // A p-value that rests on an exact law or a proven bound alone: on a sound source it is at most t
  // with chance at most t, however small t is. 1 if the test has none.
  double p_bound = 1;
  // Named figures behind the statistic, such as {"runs", 26}, {"mean", 26.33}.
  std::vector<std::pair<std::string, double>> details = {};
};

struct TestInfo {
  absl::string_view name;
  // "Uniformity", "Independence", "Structure", "Pairs", "Linearity" or "Two-level". Tests of pairs
  // take the values at odd and at even places as two sequences.
  absl::string_view family;
  absl::string_view summary;
  size_t fewest_values = 0;
};

std::span<const TestInfo> Tests();
absl::string_view FamilyOf(const Result& result);

// At least one result for each chosen test, in the catalogue's order. The same input always gives
// the same results, whichever other tests run. Takes O(n log n) time and at most 40 bytes a value.
// Refuses an unknown name, an option out of range or a value outside [0, 1].
absl::StatusOr<std::vector<Result>> RunBattery(const Sample& sample, const Options& options = {});

// One verdict on all results, by Bonferroni's rule. The Linearity family is judged apart: every
// engine that is linear over GF(2), the Mersenne Twister too, fails it and is fine for most models.
struct Summary {
  size_t ran = 0;      // Results that count towards the verdict.
  size_t skipped = 0;  // Results that the sample is too small for.
  // A result rejects the sample if its p-value is at most this: alpha / ran. Below 1e-6 it
  // is `p_bound` that must be.
  double threshold = 0;
  // The smallest p-value times `ran`, at most 1.
  double adjusted_p_value = 1;
  bool rejected = false;
  // Indices of the results that reject, the smallest p-value first.
  std::vector<size_t> rejections = {};
  // Whether a Linearity test has a p-value at or below the threshold.
  bool linear = false;
  // The verdict in a sentence or two.
  std::string text = {};
};

Summary Summarise(std::span<const Result> results, double alpha);

}  // namespace headwater::statistics
