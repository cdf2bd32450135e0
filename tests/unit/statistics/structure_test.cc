// The tests of bits, relations and pairs. Expected figures were computed from each definition by
// brute force, with NumPy, SciPy and mpmath.
#include <bit>

#include "core/statistics/long_sample.h"
#include "core/statistics/tails.h"
#include "tests/unit/statistics/samples.h"

namespace headwater::statistics {
namespace {

// SplitMix64 from 0, which takes three lines in any language.
std::vector<double> SplitMixUniforms(uint64_t after_heavy_words = 0) {
  std::vector<double> values(8192);
  uint64_t word = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    const bool heavy = std::popcount(word >> 12) > 28;
    word = core::Mix64((i + 1) * 0x9E3779B97F4A7C15) | (heavy ? after_heavy_words << 12 : 0);
    values[i] = core::UniformOfWord(word);
  }
  return values;
}

TEST(Structure, BinomialTailsFarOut) {
  EXPECT_NEAR(BinomialAtLeast(1024, 0.125, 150) / 0.022884604682349, 1, 1e-11);
  EXPECT_NEAR(BinomialAtLeast(1024, 0.125, 222) / 2.0162674356499e-16, 1, 1e-11);
  EXPECT_NEAR(BinomialAtLeast(1024, 0.125, 600) / 4.5709862137351e-267, 1, 1e-11);
  EXPECT_NEAR(BinomialAtLeast(1024, 5 * 0x1p-24, 4) / 3.5919956818047e-16, 1, 1e-11);
}

TEST(Structure, HammingWeights) {
  const Result sound = ResultOf({SplitMixUniforms(), 0x1p-52}, "hamming_weights");
  EXPECT_NEAR(sound.statistic, 2.0772640352435636, 1e-11);
  EXPECT_NEAR(sound.p_value, 0.9540747432025007, 1e-11);
  // The oracle integrates the mixture numerically.
  const Result faulty = ResultOf({SplitMixUniforms(7), 0x1p-52}, "hamming_weights");
  EXPECT_NEAR(faulty.statistic, 14.922120295302879, 1e-10);
  EXPECT_NEAR(faulty.p_bound / 1.63186137285e-45, 1, 1e-8);
}

TEST(Structure, LowBitsAndDecimatedValues) {
  const std::vector<double> values = SplitMixUniforms();
  const Sample sample{values, 0x1p-52};
  EXPECT_NEAR(ResultOf(sample, "low_bits", "bits=1").p_value, 0.8541932491183126, 1e-11);
  EXPECT_NEAR(ResultOf(sample, "low_bits", "bits=4").statistic, 295.625, 1e-9);
  const Result decimated = ResultOf(sample, "decimated");
  EXPECT_EQ(decimated.statistic, 86);
  EXPECT_NEAR(decimated.p_bound, 0.3355277621373118, 1e-11);
}

TEST(Structure, Pairs) {
  const std::vector<double> values = SplitMixUniforms();
  const Sample sample{values, 0x1p-52};
  const Result correlation = ResultOf(sample, "pair_correlation");
  EXPECT_NEAR(correlation.statistic, 2.3098567585446794, 1e-11);
  EXPECT_NEAR(correlation.p_value, 0.3016238885534661, 1e-11);
  EXPECT_EQ(Detail(correlation, "shift"), -6);
  EXPECT_EQ(ResultOf(sample, "pair_difference", "difference").statistic, 497);
  EXPECT_EQ(ResultOf(sample, "pair_difference", "sum").statistic, 457);
  EXPECT_EQ(ResultOf(sample, "pair_difference", "xor").statistic, 491);
}

TEST(Structure, AnOverlapIsFoundEitherWayRound) {
  const std::vector<double> whole = SoundUniforms(8192);
  for (const size_t ahead : {0, 1}) {
    std::vector<double> pairs(8192);
    for (size_t i = 0; i < pairs.size(); ++i) pairs[i] = whole[i / 2 + (i % 2 == ahead ? 4090 : 0)];
    const Result result = ResultOf({pairs, 0x1p-52}, "pair_overlap");
    EXPECT_EQ(result.statistic, 6);
    EXPECT_EQ(Detail(result, "shift"), ahead == 0 ? 4090 : -4090);
    EXPECT_DOUBLE_EQ(result.p_bound, 8192 * 0x1p-144);
  }
}

// 9 x[n] - 6 x[n+1] + x[n+2] = 0 in RANDU, so any relation is a sum of multiples of that.
TEST(Structure, ThePlanesFoundInRanduAreTrue) {
  const core::EnginePtr randu = core::Seed::Make("planes", {.engine = "randu"})->engine();
  const Result result = ResultOf({UniformsOf(*randu, 4096), 0x1p-30}, "hyperplanes", "dimension=8");
  EXPECT_EQ(result.statistic, 1024);
  int64_t sum = 0;
  for (const char* name : {"h8", "h7", "h6", "h5", "h4", "h3", "h2", "h1"}) {
    sum = (sum * 65539 + static_cast<int64_t>(Detail(result, name))) % (int64_t{1} << 28);
  }
  EXPECT_EQ(sum, 0);
}

TEST(Structure, DecimalsThatWereRoundedTwicePass) {
  std::vector<double> values = SoundUniforms(1 << 15);
  for (double& u : values) u = std::nearbyint(std::round(u * 1e5) / 10) / 1e4;
  EXPECT_FALSE(Summarise(RunBattery({values, 1e-4}).value(), 1e-4).rejected);
}

// As C's rand() / RAND_MAX gives. That is a flaw of each sequence, and no tie between them.
TEST(Structure, AnUndeclaredGridDoesNotFailAPair) {
  std::vector<double> values = SoundUniforms(4096);
  for (double& u : values) u = std::floor(u * 32768) / 32767;
  const Options options{.only = {"pair_difference", "pair_planes"}};
  EXPECT_FALSE(Summarise(RunBattery({values}, options).value(), 1e-4).rejected);
}

void ExpectPiecesEqualWhole(const std::vector<double>& values, double step, size_t results) {
  LongSample pieces(values.size(), step);
  size_t length = 1;
  for (std::span<const double> rest = values; !rest.empty(); length = length * 7 % 20011) {
    const size_t taken = std::min(length, rest.size());
    pieces.Add(rest.first(taken));
    rest = rest.subspan(taken);
  }
  pieces.Add(values);  // Past the end.
  const std::vector<Result> in_pieces = pieces.Finish();
  ASSERT_EQ(in_pieces.size(), results);
  Options options{.critical_values = false};
  for (const Result& result : in_pieces) options.only.push_back(result.test);
  const std::vector<Result> whole = RunBattery({values, step}, options).value();
  for (const Result& result : in_pieces) {
    const auto same = std::ranges::find_if(whole, [&](const Result& other) {
      return other.test == result.test && other.variant == result.variant;
    });
    ASSERT_NE(same, whole.end()) << result.test << " " << result.variant;
    EXPECT_EQ(result.statistic, same->statistic) << result.test << " " << result.variant;
    EXPECT_EQ(result.p_bound, same->p_bound) << result.test << " " << result.variant;
    EXPECT_GT(result.p_value, 1e-5) << result.test << " " << result.variant;
  }
}

TEST(LongSample, PiecesGiveTheResultsOfTheWhole) {
  std::vector<double> values = SoundUniforms(50'001);
  for (double& u : values) u = std::floor(u * 251) / 251;
  ExpectPiecesEqualWhole(values, 1.0 / 251, 7);
  ExpectPiecesEqualWhole(SoundUniforms((1 << 22) + 1), 0x1p-52, 9);
}

TEST(LongSample, GivesNothingUntilAllHasCome) {
  LongSample pieces(8192, 0);
  pieces.Add(SoundUniforms(8191));
  EXPECT_TRUE(pieces.Finish().empty());
}

}  // namespace
}  // namespace headwater::statistics
