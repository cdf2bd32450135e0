#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "absl/strings/str_cat.h"
#include "core/drawing/caches.h"
#include "core/laws/basic/below.h"
#include "core/laws/vector/shuffle.h"
#include "tests/unit/laws/law_testing.h"

namespace headwater::core {
namespace {

using ::testing::HasSubstr;

// Durstenfeld's steps as the textbook has them.
std::vector<int64_t> PlainShuffle(uint64_t n, size_t k, uint64_t position = 0) {
  const std::vector<int64_t> words = DrawWholes(SamplerOf("uint64"), position + k);
  std::unordered_map<uint64_t, uint64_t> moved;
  const auto card = [&](uint64_t place) { return moved.try_emplace(place, place).first; };
  std::vector<int64_t> sample;
  for (uint64_t i = 0; i < k; ++i) {
    const auto word = static_cast<uint64_t>(words[position + i]);
    const uint64_t place = i + WordBelow(n - i, word, {.position = position + i});
    const uint64_t given = card(i)->second;
    sample.push_back(static_cast<int64_t>(std::exchange(card(place)->second, given)));
  }
  return sample;
}

TEST(Populations, HugeSamplesFollowTheTextbookHoweverTheDeckIsHeld) {
  constexpr size_t kSize = kMaxVariateWidth + 77;
  for (const uint64_t n : {kSize, 3 * kSize, 9 * kSize, size_t{6} << 60}) {
    const Sampler sampler = SamplerOf(absl::StrCat("sample(n=", n, ",k=", kSize, ")"));
    ASSERT_TRUE(sampler.is_huge());
    std::vector<int64_t> expected = PlainShuffle(n, kSize);
    std::ranges::copy(PlainShuffle(n, kSize, kSize), std::back_inserter(expected));
    EXPECT_TRUE(DrawWholes(sampler, 2) == expected) << n;
  }
}

TEST(Populations, TheStartOfAShuffleIsASmallSample) {
  for (const char* text : {"permutation(n=140000)", "sample(n=900000,k=140000)"}) {
    for (const bool antithetic : {false, true}) {
      const SamplerOptions options{ValueType::kFloat32, antithetic};
      const std::string start = ToString(StartOfShuffle(*ParseSpec("law", text), 64));
      std::vector<std::byte> whole = DrawBytes(SamplerOf(text, SoundEngine(), options), 1);
      whole.resize(64 * sizeof(float));
      EXPECT_EQ(DrawBytes(SamplerOf(start, SoundEngine(), options), 1), whole) << text;
    }
  }
}

absl::StatusOr<NamedLaw> LawOfList(Caches& caches, const char* spec, const char* name,
                                   const std::vector<double>& items, bool keep = false) {
  return caches.FindOrMakeLaw(LawSource::OfLists(spec, {{name, items}}, keep));
}

TEST(Populations, LongWeightsAreInvertedExactly) {
  // Whole weights that add up to a power of two, so that every step is known without rounding.
  std::vector<double> weights(1 << 20);
  for (size_t i = 0; i < weights.size(); ++i) weights[i] = std::array{0, 1, 3, 0}[i % 4];
  Caches caches{Caches::InProcess{}};
  const NamedLaw named = LawOfList(caches, "discrete", "weights", weights).value();
  EXPECT_EQ(*named.spec, "");
  EXPECT_EQ(named.law->traits().lowest, 1);
  EXPECT_EQ(named.law->traits().highest, weights.size() - 2);
  const Sampler sampler = Sampler::Make(SoundEngine(), named.law).value();
  std::vector<int64_t> expected;
  for (const double u : DrawReals(SamplerOf("uniform"), 5000)) {
    const auto unit = static_cast<int64_t>(std::ceil(u * 0x1p20)) - 1;
    expected.push_back(unit / 4 * 4 + (unit % 4 == 0 ? 1 : 2));
  }
  EXPECT_EQ(DrawWholes(sampler, 5000), expected);
  EXPECT_EQ(DrawBytes(sampler, 5000), DrawBytes(sampler, 5000, {}, Path::kScalar));
}

TEST(Populations, IndicesAreWhatTheSameValuesWouldBe) {
  for (const char* weights : {"[0,0,3,1e-9,0,7,0.1,0]", "[5e-324,0,1e-323,2e-323,0,0,0,5e-324]",
                              "[5e-324,1.7e308,0,1e308,1e300,0,1,5e-324]"}) {
    const std::string indices = absl::StrCat("discrete(weights=", weights, ")");
    const std::string values =
        absl::StrCat("discrete(weights=", weights, ",values=[0,1,2,3,4,5,6,7])");
    EXPECT_EQ(DrawReals(SamplerOf(indices), 2000), DrawReals(SamplerOf(values), 2000)) << weights;
    EXPECT_EQ(DrawReals(SamplerOf("truncated(low=3,of=" + indices + ")"), 2000),
              DrawReals(SamplerOf("truncated(low=3,of=" + values + ")"), 2000));
  }
}

TEST(Populations, AListIsCheckedAndNamedAsItsTextWouldBe) {
  Caches caches{Caches::InProcess{}};
  EXPECT_EQ(*LawOfList(caches, "discrete", "weights", {-0.0, 0.5, 2, 1e30}).value().spec,
            ToString(*CanonicalLaw(*ParseSpec("law", "discrete(weights=[0,0.5,2,1e30])"))));
  for (const auto& [bad, text] : {std::pair{-1.0, "-1"}, {NAN, "nan"}, {INFINITY, "inf"}}) {
    EXPECT_EQ(LawOfList(caches, "discrete", "weights", {1, bad}).status().message(),
              RefusalOf(absl::StrCat("discrete(weights=[1,", text, "])")));
  }
  const std::vector<double> many(kMaxSpecNumbers + 1, 1);
  EXPECT_THAT(std::string(LawOfList(caches, "normal", "sd", many).status().message()),
              HasSubstr("[450001 numbers]"));
}

TEST(Populations, AKeptLawIsFoundByItsNumbersAndNotByTheirPlace) {
  Caches caches{Caches::InProcess{}};
  std::vector<double> weights(20'000, 1);
  const auto law = [&](bool keep) {
    return LawOfList(caches, "discrete", "weights", weights, keep).value().law;
  };
  const LawPtr first = law(true);
  EXPECT_EQ(law(true), first);
  const LawPtr borrowed = law(false);
  EXPECT_NE(law(false), borrowed);
  weights.back() = 2;
  EXPECT_NE(law(true), first);
}

}  // namespace
}  // namespace headwater::core
