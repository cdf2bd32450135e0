#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "core/base/text.h"
#include "tests/unit/laws/law_testing.h"

namespace headwater::core {
namespace {

using ::testing::DoubleEq;
using ::testing::ElementsAre;
using ::testing::StartsWith;

TEST(Uniform, IsTheEnginesOwnByDefault) {
  std::vector<double> uniforms(1000);
  SoundEngine()->At({}, Path::kScalar)->Uniforms(uniforms);
  EXPECT_EQ(DrawReals(SamplerOf("uniform"), 1000), uniforms);
}

TEST(Uniform, NeverReachesTheTopOfANarrowInterval) {
  for (const double low : {1.0, -1.0, 1e300, 3e-308}) {
    for (const double share : {0x1p-40, 0x1p-50}) {
      const double high = low + std::abs(low) * share;
      const std::string spec =
          absl::StrCat("uniform(low=", Shortest(low), ",high=", Shortest(high), ")");
      const auto [least, most] =
          std::ranges::minmax(DrawReals(SamplerOf(spec), low == 1 ? 1'000'000 : 50'000));
      EXPECT_EQ(least, low) << spec;
      EXPECT_EQ(most, std::nextafter(high, low)) << spec;
    }
  }
}

TEST(Uniform, ServesAnEnginesExactEndsAndSpansAllDoubles) {
  EXPECT_THAT(ValuesAt(*MakeLaw("uniform(low=-1.6e308,high=1.6e308)").value(), {0, 0.25, 0.5, 1}),
              ElementsAre(-1.6e308, DoubleEq(-0.8e308), 0, 1.6e308));
}

TEST(Integers, FillEveryTenthEvenlyAndHaveAFairLowBit) {
  const std::pair<int64_t, int64_t> ranges[] = {
      {0, 2'999'999'999}, {INT64_MIN, INT64_MAX}, {-7, 12}, {0, INT64_MAX / 3 * 2}};
  for (const auto& [low, high] : ranges) {
    const Int128 count = Int128{high} - low + 1;
    std::vector<double> cells(20);
    for (const int64_t value :
         DrawWholes(SamplerOf(absl::StrCat("integers(low=", low, ",high=", high, ")")), 200'000)) {
      ASSERT_TRUE(value >= low && value <= high);
      ++cells[static_cast<size_t>((Int128{value} - low) * 10 / count * 2 + (value & 1))];
    }
    EXPECT_LT(ChiSquareDeviate(cells, std::vector<double>(20, 0.05)), kSigmas) << high;
  }
}

TEST(Integers, AreUnbiasedWhereAQuarterOfTheWordsAreRejected) {
  // Without rejection, multiples of 3 would take half of the words.
  std::vector<double> residues(3);
  for (const int64_t value : DrawWholes(SamplerOf("integers(low=-2^63,high=2^62-1)"), 30'000)) {
    ++residues[static_cast<size_t>((Int128{value} - INT64_MIN) % 3)];
  }
  EXPECT_LT(ChiSquareDeviate(residues, {1.0 / 3, 1.0 / 3, 1.0 / 3}), kSigmas);
}

TEST(Integers, MirrorWhenAntithetic) {
  const std::pair<const char*, uint64_t> cases[] = {
      {"integers(low=1,high=6)", 7},
      {"integers(low=-2^62,high=2^63-1)", (1ULL << 62) - 1},
      {"uint64", UINT64_MAX}};
  for (const auto& [spec, sum] : cases) {
    const std::vector<int64_t> plain = DrawWholes(SamplerOf(spec), 500);
    const std::vector<int64_t> mirrored =
        DrawWholes(SamplerOf(spec, SoundEngine(), {.antithetic = true}), 500);
    for (size_t i = 0; i < plain.size(); ++i) {
      ASSERT_EQ(static_cast<uint64_t>(plain[i]) + static_cast<uint64_t>(mirrored[i]), sum) << spec;
    }
  }
}

TEST(Integers, PutOnePointOfANetInEachCell) {
  EXPECT_THAT(ValuesAt(*MakeLaw("integers(low=1,high=4)").value()->OnUniforms(),
                       {0x1p-65, 0.25, 0.5, 0.75, 1 - 0x1p-53}),
              ElementsAre(1, 2, 3, 4, 4));
}

TEST(BasicLaws, RefuseAnEmptyRange) {
  EXPECT_THAT(RefusalOf("uniform(low=2)"), StartsWith("uniform.high: must be at least low (2)"));
  EXPECT_THAT(RefusalOf("uniform(low=1.5)"), StartsWith("uniform.high:"));
  EXPECT_THAT(RefusalOf("integers(low=2,high=1)"), StartsWith("integers.high:"));
  EXPECT_THAT(RefusalOf("integers(low=0,high=2^63)"), StartsWith("integers.high:"));
}

}  // namespace
}  // namespace headwater::core
