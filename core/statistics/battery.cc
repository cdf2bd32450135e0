#include "core/statistics/battery.h"

#include <algorithm>
#include <array>

#include "core/base/float_environment.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/statistics/judge.h"
#include "core/statistics/tally.h"
#include "core/statistics/tests.h"

namespace headwater::statistics {
namespace {

struct TestEntry {
  TestInfo info;
  Results (*run)(Subject&, const Options&);
};

constexpr auto kTestEntries = std::to_array<TestEntry>({
    {{"mean", "Uniformity", "The mean against 1/2", 5}, TestMean},
    {{"variance", "Uniformity", "The mean square distance from 1/2 against 1/12", 20},
     TestVariance},
    {{"chi_square", "Uniformity", "Counts in equal bins", 20}, TestChiSquare},
    {{"kolmogorov_smirnov", "Uniformity", "The largest distance between CDFs: D+, D- and D", 1},
     TestKolmogorovSmirnov},
    {{"anderson_darling", "Uniformity", "The distance between CDFs, weighted to the tails", 5},
     TestAndersonDarling},
    {{"extremes", "Uniformity", "The value that lies furthest into either tail", 1}, TestExtremes},
    {{"runs_up_down", "Independence", "The number of rising and falling runs", 20}, TestRunsUpDown},
    {{"runs_above_below", "Independence", "The number of runs about the mean and the median", 20},
     TestRunsAboveBelow},
    {{"run_lengths", "Independence", "The lengths of runs up, down and about the mean", 100},
     TestRunLengths},
    {{"autocorrelation", "Independence", "Correlation at many lags, or from a given start", 20},
     TestAutocorrelation},
    {{"serial", "Independence", "Counts of pairs, triples and quadruples in equal cells", 80},
     TestSerial},
    {{"gap", "Independence", "The waits between visits to an interval", 100},
     TestByTally<TallyGaps>},
    {{"poker", "Independence", "The number of different digits in hands of five", 200}, TestPoker},
    {{"birthday_spacings", "Structure", "Equal spacings between points, which betray a lattice",
      256},
     TestBirthdaySpacings},
    {{"collision", "Structure", "Points that fall in a taken cell of a fine grid", 1024},
     TestCollision},
    {{"maximum_of_t", "Structure", "The largest value of each group of eight", 400},
     TestByTally<TallyMaxima>},
    {{"bit_balance", "Structure", "Zeros against ones in each bit, down to the resolution", 64},
     TestBitBalance},
    {{"repeated_block", "Structure", "The longest block that occurs twice, as in a short cycle",
      16},
     TestRepeatedBlock},
    {{"maurer", "Structure", "Maurer's universal test: whether the values would compress", 2048},
     TestMaurer},
    {{"hamming_weights", "Structure", "Whether the ones in a value depend on those before it",
      4096},
     TestByTally<TallyHammingWeights>},
    {{"low_bits", "Structure", "Counts of patterns in the lowest bit, and the lowest four", 4096},
     TestByTally<TallyLowBits>},
    {{"decimated", "Structure", "Whether every 2nd, 4th, 8th... value follows a polynomial", 4096},
     TestDecimated},
    {{"lagged_relation", "Structure", "Whether two earlier values, up to 1279 back, give the next",
      4096},
     TestLaggedRelation},
    {{"hyperplanes", "Structure", "A search for parallel planes that hold all the points", 4096},
     TestHyperplanes},
    {{"pair_correlation", "Pairs", "Correlation between two interleaved sequences", 4096},
     TestPairCorrelation},
    {{"pair_difference", "Pairs", "Whether their difference, sum or XOR takes few values", 4096},
     TestPairDifference},
    {{"pair_planes", "Pairs", "Whether a multiple of one follows a multiple of the other", 4096},
     TestPairPlanes},
    {{"pair_overlap", "Pairs", "Whether one is a shifted copy of the other", 4096},
     TestPairOverlap},
    {{"matrix_rank", "Linearity", "The ranks of binary matrices", 2560}, TestMatrixRank},
    {{"linear_complexity", "Linearity", "The shortest shift register that makes the top bits", 512},
     TestLinearComplexity},
    {{"two_level", "Two-level", "Whether the p-values of consecutive windows are uniform", 8192},
     TestTwoLevel},
});

absl::Status CheckBatteryOptions(const Options& options) {
  if (!(options.alpha >= 1e-15 && options.alpha <= 0.5)) {
    return core::Invalid("alpha", "must be from 1e-15 to 0.5; got ", core::Shortest(options.alpha));
  }
  if (options.bins == 1 || options.bins > 1 << 20) {
    return core::Invalid("bins", "must be from 2 to 2^20; got ", options.bins);
  }
  if (options.lags.size() > 1000 || std::ranges::count(options.lags, 0U) != 0) {
    return core::Invalid("lag", "there may be up to 1000 lags, each at least 1");
  }
  std::vector<absl::string_view> names;
  for (const TestInfo& test : Tests()) names.push_back(test.name);
  for (const std::string& name : options.only) {
    if (std::ranges::find(names, name) != names.end()) continue;
    return core::Invalid("only", "there is no test ", core::Quoted(name), "; ",
                         core::Suggestion(name, names));
  }
  return absl::OkStatus();
}

absl::Status CheckBatterySample(const Sample& sample) {
  if (!(sample.resolution >= 0 && sample.resolution <= 0.5)) {
    return core::Invalid("resolution", "must be from 0 to 0.5; got ",
                         core::Shortest(sample.resolution));
  }
  if (!sample.log_odds.empty() && sample.log_odds.size() != sample.values.size()) {
    return core::Invalid("log_odds", "must be empty, or have one for each value");
  }
  const auto outside =
      std::ranges::find_if(sample.values, [](double u) { return !(u >= 0 && u <= 1); });
  if (outside == sample.values.end()) return absl::OkStatus();
  return core::Invalid("sample", "values must be from 0 to 1; value ",
                       outside - sample.values.begin() + 1, " is ", core::Shortest(*outside));
}

}  // namespace

void Collect(absl::string_view test, Results results, Results& all) {
  for (Result& result : results) {
    result.test = std::string(test);
    if (result.basis != Basis::kApproximate) result.p_bound = result.p_value;
    all.push_back(std::move(result));
  }
}

absl::string_view Name(Basis basis) {
  if (basis == Basis::kExact) return "exact";
  return basis == Basis::kBound ? "bound" : "approximate";
}

std::span<const TestInfo> Tests() {
  static constexpr auto kInfos = [] {
    std::array<TestInfo, kTestEntries.size()> infos;
    std::ranges::transform(kTestEntries, infos.begin(), &TestEntry::info);
    return infos;
  }();
  return kInfos;
}

absl::StatusOr<std::vector<Result>> RunBattery(const Sample& sample, const Options& options) {
  const core::FloatEnvironment environment;
  HW_RETURN_IF_ERROR(CheckBatteryOptions(options));
  HW_RETURN_IF_ERROR(CheckBatterySample(sample));
  Subject subject(sample);
  Results all;
  for (const auto& [test, run] : kTestEntries) {
    if (!options.only.empty() && std::ranges::count(options.only, test.name) == 0) continue;
    Collect(test.name,
            subject.size() < test.fewest_values
                ? Results{TooFew("", test.fewest_values, subject.size())}
                : run(subject, options),
            all);
  }
  return all;
}

}  // namespace headwater::statistics
