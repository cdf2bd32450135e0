// Spacing, capacity and refusals.
#include "core/engines/layout.h"

#include <gmock/gmock.h>

#include <set>

#include "tests/unit/engines/engine_cases.h"

namespace headwater::core {
namespace {

using testing::Contains;
using testing::HasSubstr;

bool StepsAtMost(const Steps& left, const Steps& right) {
  return !std::lexicographical_compare(right.limbs.rbegin(), right.limbs.rend(),
                                       left.limbs.rbegin(), left.limbs.rend());
}

TEST(Layout, StreamsAndSubstreamsFitEveryPeriodWithoutOverlap) {
  for (int bits = 2; bits <= 200; ++bits) {
    for (const Steps& period : {Steps::PowerOfTwo(bits), Steps::PowerOfTwo(bits - 2) * 7 + 1}) {
      SCOPED_TRACE(bits);
      const Layout layout = LayOut({.period = period}, {}).value();
      const auto [streams, substreams, positions] = layout.capacity;
      const auto end_of = [&, positions = positions](Uint128 stream, Uint128 substream) {
        return layout.StepsTo(
                   {static_cast<uint64_t>(stream), static_cast<uint64_t>(substream), 0}) +
               positions;
      };
      EXPECT_TRUE(StepsAtMost(end_of(streams - 1, substreams - 1), period));
      EXPECT_TRUE(streams == 1 || StepsAtMost(end_of(0, substreams - 1), layout.stream_distance));
      EXPECT_TRUE(substreams == 1 || StepsAtMost(positions, layout.substream_distance));
      EXPECT_TRUE(streams == 1 || (layout.stream_distance.Bit(0) && positions > 1 << 24));
      EXPECT_TRUE(bits < 26 || streams > 1);
      EXPECT_TRUE(bits < 88 || positions == kTwoTo64);
    }
  }
}

TEST(Layout, PassesOverDistancesOfPoorMerit) {
  const Cycle cycle{.period = Steps::PowerOfTwo(40), .merit = [](const Steps& distance) {
                      return distance % 7 == 3 ? kGoodMerit : kGoodMerit - 1;
                    }};
  EXPECT_EQ(LayOut(cycle, {})->stream_distance % 7, 3);
}

TEST(Layout, AShortPeriodIsOneStreamUnlessItIsEndless) {
  SeedDefinition definition{"lcg(a=13,m=64)", "1", {}, "reference"};
  const EngineTraits whole = EngineFor(definition)->traits();
  EXPECT_EQ(whole.capacity.positions, 16);
  EXPECT_THAT(whole.warnings, Contains(HasSubstr("--spacing none")));
  definition.spacing = "none";
  const EnginePtr endless = EngineFor(definition);
  EXPECT_EQ(endless->traits().cycle, 16);
  EXPECT_EQ(BitsAt(endless, {.position = 1600}, 3), BitsAt(endless, {}, 3));
}

TEST(Layout, TheTextbooksSpacing) {
  const EngineTraits traits = EngineFor({"minstd", "1", {}, "reference", "1000000"})->traits();
  EXPECT_EQ(traits.capacity.streams, 2147);
  EXPECT_THAT(traits.warnings, testing::IsEmpty());
}

TEST(Layout, WarnsOfDoubtfulChoices) {
  const auto warnings = [](const SeedDefinition& definition) {
    return SeedFor(definition).Warnings();
  };
  // Half of the period turns u into 1 - u.
  EXPECT_THAT(warnings({"minstd", "1", {}, "", "1073741823"}), Contains(HasSubstr("spectral")));
  EXPECT_THAT(warnings({"lcg(a=69069,c=1,m=2^32)", "1", {}, "", "2^24"}),
              Contains(HasSubstr("spectral")));
  EXPECT_THAT(warnings({"fibonacci(op=xor)", "1", {}, "", "1024"}),
              Contains(HasSubstr("power of two")));
  // Two of its three components have come round: (2^31-1) (2^29-1).
  EXPECT_THAT(warnings({"taus88", "1", {}, "", "1152921501922492417"}),
              Contains(HasSubstr("shares the factor")));
  EXPECT_THAT(warnings({"mrg32k3a", "2", {}, "reference"}), Contains(HasSubstr("seed 2N")));
  EXPECT_THAT(warnings({"mrg32k3a", "12345", {}, "reference"}), testing::IsEmpty());
  EXPECT_THAT(warnings({"philox4x32", "2", {}, "reference"}), Contains(HasSubstr("seed N+1")));
  EXPECT_THAT(warnings({"randu", "", {4}}), Contains(HasSubstr("where others have 536870912")));
  EXPECT_THAT(warnings({"fibonacci(r=2,s=200,m=99991)"}), Contains(HasSubstr("has only one")));
}

// In each case the values themselves show the tie: the streams differ in only a few ways.
TEST(Layout, WarnsOfTiesInACombinationOrAProduct) {
  const std::string drand48 = "lcg(a=25214903917,c=11,m=2^48)";
  const std::string two_lcgs =
      "combined(of=[" + drand48 + ",lcg(a=6364136223846793005,c=1442695040888963407,m=2^64)]";
  const std::string product = "fibonacci(r=5,s=17,op=multiply,m=2^32)";
  struct Case {
    std::string engine;
    uint64_t tied;
    const char* words;
  };
  const Case cases[] = {{two_lcgs + ")", uint64_t{3} << 60, "related in engine 1"},
                        {two_lcgs + ",op=xor)", uint64_t{3} << 60, "related in engine 1"},
                        {product, uint64_t{131071} << 26, "recurrence behind them"}};
  for (const auto& [spec, tied, words] : cases) {
    SCOPED_TRACE(spec);
    const auto differences = [](const Seed& seed) {
      const std::vector<uint64_t> first = BitsAt(seed.engine(), {.stream = 0}, 1000);
      const std::vector<uint64_t> second = BitsAt(seed.engine(), {.stream = 1}, 1000);
      std::set<uint64_t> seen;
      for (size_t i = 0; i < first.size(); ++i) seen.insert(first[i] ^ second[i]);
      return seen.size();
    };
    const Seed bad = SeedFor({spec, "1", {}, "", std::to_string(tied)});
    EXPECT_LE(differences(bad), 16);
    EXPECT_THAT(bad.Warnings(), Contains(HasSubstr(words)));
    const Seed good = SeedFor({spec, "1", {}, "", "1000000007"});
    EXPECT_GT(differences(good), 990);
    EXPECT_THAT(good.Warnings(), testing::Not(Contains(HasSubstr("steps apart"))));
  }
}

TEST(Layout, AllStreamsOfASmallGeneratorAreDisjoint) {
  const EnginePtr engine = EngineFor({"lcg(a=21,c=3,m=1000)", "1", {}, "", "37"});
  ASSERT_EQ(engine->traits().capacity.streams, 27);
  std::set<uint64_t> seen;
  for (uint64_t stream = 0; stream < 27; ++stream) {
    for (const uint64_t x : BitsAt(engine, {.stream = stream}, 37))
      EXPECT_TRUE(seen.insert(x).second);
  }
}

TEST(Layout, ACombinationsPeriodLeavesOutWhatCancels) {
  const auto cycle = [](const std::string& spec) {
    return EngineFor({spec, "", {1, 1}, "", "none"})->traits().cycle;
  };
  EXPECT_EQ(cycle("combined(of=[lcg(a=3,m=31),lcg(a=5,c=1,m=16)])"), 240);
  EXPECT_EQ(cycle("combined(of=[lcg(a=69069,c=1,m=2^32),lcg(a=1664525,c=1,m=2^32)])"), 1U << 31);
}

// Wichmann and Hill's generator is this sum, and its own engine tests the one equivalent LCG.
TEST(Layout, ASumOfLcgsIsSpacedAsItsEquivalentLcg) {
  const std::string sum = "combined(of=[lcg(a=171,m=30269),lcg(a=172,m=30307),lcg(a=170,m=30323)])";
  EXPECT_EQ(BitsAt(EngineFor({sum, "", {1, 2, 3}}), {.stream = 5}, 8),
            BitsAt(EngineFor({"wichmann_hill", "", {1, 2, 3}}), {.stream = 5}, 8));
  // After half of the period, each part is where it was or is mirrored.
  EXPECT_THAT(SeedFor({sum, "", {1, 2, 3}, "", "3476803935822"}).Warnings(),
              Contains(HasSubstr("spectral")));
}

TEST(Layout, RootIsNoHashedNameUnderAnotherConvention) {
  for (const char* like : {"r", "python", "reference"}) {
    EXPECT_THAT(SeedFor({"", "42", {}, like}).StreamIndex("root").status().ToString(),
                HasSubstr("stream 0"));
  }
}

TEST(Layout, PcgStopsAtTwoTo32Substreams) {
  for (const char* engine : {"pcg64", "pcg64dxsm"}) {
    EXPECT_EQ(EngineFor({engine, "1", {}, "numpy"})->traits().capacity.substreams,
              Uint128{1} << 32);
    EXPECT_LE(EngineFor({engine})->traits().capacity.substreams, Uint128{1} << 32);
    EXPECT_TRUE(SeedFor({engine}).StreamIndex("arrivals").ok());
  }
}

TEST(ModularRefusals, NameTheFieldAndTheRange) {
  const std::vector<std::pair<SeedDefinition, std::string>> refusals = {
      {{"mrg32k3a", "", {0, 0, 0, 1, 1, 1}}, "state: numbers 1 to 3 must not be all zero"},
      {{"mrg32k3a", "", {1, 1, 1, 1, 1, 4294944443}},
       "state: number 6 must be from 0 to 4294944442"},
      {{"mrg32k3a", "2147483648", {}, "r"}, "seed: must be an integer from -2147483647 to 2^31-1"},
      {{"mrg32k3a", "", {}, "r"}, "seed: must be given"},
      {{"mrg32k3a", "1", {}, "", "1000"}, "spacing: must be left out"},
      {{"minstd", "", {0}}, "state: number 1 must be from 1 to 2147483646"},
      {{"minstd", "0", {}, "reference"}, "seed: must be an integer from 1 to 2147483646"},
      {{"minstd", "1", {}, "", "2^31-1"}, "spacing: must be from 1 to 2147483646"},
      {{"lcg(a=100,m=100)"}, "lcg.a: must be below m (100)"},
      {{"lcg(a=3,c=100,m=100)"}, "lcg.c: must be below m (100)"},
      {{"lcg(a=3,m=2^64+1)"}, "lcg.m: "},
      {{"lcg(a=2,m=64)"}, "engine: with these parameters every state ends in one value"},
      {{"lcg(a=3,c=2,m=7)", "", {6}}, "state: is absorbing"},
      {{"lcg(a=6,m=20)", "5", {}, "reference"}, "engine: with these parameters"},
      {{"lcg(a=2,m=20)", "5", {}, "reference"}, "seed: is absorbing"},
      {{"mrg(a=[1,0],m=7)"}, "mrg.a: the last must not be 0"},
      {{"mrg(a=[1,-7],m=7)"}, "mrg.a: each must lie strictly between"},
      {{"mrg(a=[1,3],m=7)", "", {0, 0}}, "state: must not be all zero"},
      {{"fibonacci(r=5,s=5)"}, "fibonacci.s: must differ"},
      {{"fibonacci(s=1280)"}, "fibonacci.s: "},
      {{"fibonacci(op=xor,m=100)"}, "fibonacci.m: must be a power of two"},
      {{"fibonacci(r=1,s=2,op=multiply)", "", {3, 4}}, "state: number 2 must be odd"},
      {{"fibonacci(r=1,s=2,op=multiply)", "", {1, 1}}, "state: is absorbing"},
      {{"knuth_taocp_2002", "", std::vector<uint64_t>(100, 2)}, "state: needs an odd number"},
      {{"ran2", "1", {}, "", "2^28"}, "spacing: must be from 1 to 2^27"},
      {{"wichmann_hill", "", {1, 0, 1}}, "state: number 2 must be from 1 to 30306"},
      {{"pcg64", "", {1, 2, 3, 4}}, "state: number 4, the increment's low word, must be odd"},
      {{"pcg64", "-1", {}, "numpy"}, "seed: must be from 0"},
      {{"combined(of=[minstd,minstd],op=xor)", "", {1, 1}}, "combined.of: these engines cancel"},
      {{"combined(of=[minstd,combined(of=[minstd,randu])])"}, "combined.of: must be pseudo-random"},
  };
  for (const auto& [definition, start] : refusals) {
    const absl::Status status = Seed::Make("test", definition).status();
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << start;
    EXPECT_THAT(std::string(status.message()), testing::StartsWith(start));
  }
}

}  // namespace
}  // namespace headwater::core
