// The laws that every engine of the catalogue obeys, under each of its conventions.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <set>

#include "absl/strings/ascii.h"
#include "core/laws/catalogue.h"
#include "core/streams/sampler.h"
#include "hwy/targets.h"
#include "tests/unit/engines/engine_cases.h"

namespace headwater::core {
namespace {

class EveryEngine : public testing::TestWithParam<EngineCase> {
 protected:
  void SetUp() override { engine_ = EngineFor(GetParam().Definition()); }

  const EngineTraits& traits() const { return engine_->traits(); }
  const Capacity& capacity() const { return traits().capacity; }
  bool quasi_random() const { return traits().dimension != 0; }
  size_t AtMost(size_t count) const { return std::min<Uint128>(count, capacity().positions); }

  static bool TakesSpacing(const std::string& spacing) {
    return Seed::Make("test", GetParam().Definition(42, spacing)).ok();
  }

  std::vector<double> From(const std::vector<double>& all, size_t first, size_t count) const {
    const auto part = std::span(all).subspan(first * WidthOf(engine_), count * WidthOf(engine_));
    return {part.begin(), part.end()};
  }

  EnginePtr engine_;
};

TEST_P(EveryEngine, JumpEqualsStepping) {
  const size_t count = AtMost(70'000);
  const std::vector<double> stepped = UniformsAt(engine_, {}, count);
  for (const size_t position : {1, 2, 5, 99, 100, 623, 624, 1009, 4097, 65'537}) {
    if (position + 9 > count) break;
    EXPECT_EQ(UniformsAt(engine_, {.position = position}, 9), From(stepped, position, 9))
        << position;
  }
}

TEST_P(EveryEngine, FarJumpsAgreeWithTheStepsBetweenThem) {
  if (traits().seek == Seek::kStepping) return;
  const size_t count = AtMost(700);
  // Across the carries of a counter, and up to the last position.
  for (const Uint128 end : {(Uint128{1} << 36) + 300, capacity().positions}) {
    Address address{static_cast<uint64_t>(capacity().streams - 1),
                    static_cast<uint64_t>(capacity().substreams - 1),
                    static_cast<uint64_t>(std::min(end, capacity().positions) - count)};
    const std::vector<double> stepped = UniformsAt(engine_, address, count);
    address.position += count - 5;
    EXPECT_EQ(UniformsAt(engine_, address, 5), From(stepped, count - 5, 5));
  }
}

TEST_P(EveryEngine, AnySplitAndAnyMixOfCallsGivesTheSameValues) {
  const size_t count = AtMost(6000);
  const std::vector<double> uniforms = UniformsAt(engine_, {}, count);
  const std::vector<uint64_t> bits = BitsAt(engine_, {}, quasi_random() ? 0 : count);
  std::mt19937 choices(1);  // NOLINT(bugprone-random-generator-seed): to be repeatable.
  const std::unique_ptr<Generator> generator = engine_->At({}, Path::kVector);
  for (size_t done = 0, size = 0; done < count; done += size) {
    size = std::min<size_t>(choices() % (choices() % 8 == 0 ? 900 : 12), count - done);
    if (quasi_random() || choices() % 2 == 0) {
      std::vector<double> part(size * WidthOf(engine_));
      generator->Uniforms(part);
      ASSERT_EQ(part, From(uniforms, done, size)) << done;
    } else {
      std::vector<uint64_t> part(size);
      generator->Bits(part);
      ASSERT_TRUE(std::ranges::equal(part, std::span(bits).subspan(done, size))) << done;
    }
  }
}

TEST_P(EveryEngine, VectorCodeEqualsScalarOnEveryInstructionSet) {
  const size_t count = AtMost(3003) - 3;
  const Address address{.position = 3};
  const std::vector<double> uniforms = UniformsAt(engine_, address, count, Path::kScalar);
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    EXPECT_EQ(UniformsAt(engine_, address, count), uniforms) << hwy::TargetName(target);
    if (quasi_random()) continue;
    EXPECT_EQ(BitsAt(engine_, address, count), BitsAt(engine_, address, count, Path::kScalar))
        << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_P(EveryEngine, ValuesFitTheTraits) {
  const auto [least, most] = std::ranges::minmax(UniformsAt(engine_, {}, AtMost(20'000)));
  EXPECT_TRUE(traits().touches_ends || traits().starts_at_origin ? least >= 0 : least > 0);
  EXPECT_TRUE(traits().touches_ends ? most <= 1 : most < 1);
  EXPECT_LT(least, 0.01);
  EXPECT_GT(most, 0.99);
  if (quasi_random()) return;
  const auto [lowest, highest] = std::ranges::minmax(BitsAt(engine_, {}, AtMost(20'000)));
  EXPECT_GE(lowest, traits().lowest_bits);
  EXPECT_LE(highest, traits().highest_bits);
  EXPECT_GE(highest, traits().highest_bits / 100 * 99);
}

TEST_P(EveryEngine, StreamsStartWhereTheSpacingSays) {
  if (!TakesSpacing("none")) {
    // Only a combination may turn down what its entry offers, for a part whose spacing is fixed.
    const Seed seed = SeedFor(GetParam().Definition());
    EXPECT_TRUE(!seed.entry().takes_spacing || seed.entry().name == "combined");
    EXPECT_FALSE(TakesSpacing("1000"));
    return;
  }
  const EnginePtr endless = EngineFor(GetParam().Definition(42, "none"));
  EXPECT_EQ(endless->traits().capacity.streams, 1);
  EXPECT_EQ(UniformsAt(endless, {}, 9), UniformsAt(engine_, {}, 9));

  const EnginePtr spaced = EngineFor(GetParam().Definition(42, "1000"));
  EXPECT_EQ(spaced->traits().capacity.positions, 1000);
  EXPECT_EQ(UniformsAt(spaced, {.stream = 3, .position = 7}, 9),
            From(UniformsAt(endless, {}, 3016), 3007, 9));

  if (capacity().streams == 1 || capacity().positions == kTwoTo64) return;
  const auto distance = static_cast<uint64_t>(capacity().positions);
  EXPECT_GE(distance, 1 << 24);
  EXPECT_EQ(distance % 2, 1);
  EXPECT_EQ(UniformsAt(engine_, {.stream = 1}, 9), UniformsAt(endless, {.position = distance}, 9));
  if (const std::optional<Uint128> cycle = endless->traits().cycle) {
    EXPECT_LE(capacity().streams * distance, *cycle);
    EXPECT_EQ(std::gcd(distance, static_cast<uint64_t>(*cycle % distance)), 1);
  }
}

// Pearson's correlation of two lists of uniforms, in standard deviations under independence.
double CorrelationScore(std::span<const double> first, std::span<const double> second) {
  double sum = 0;
  for (size_t i = 0; i < first.size(); ++i) sum += 12 * (first[i] - 0.5) * (second[i] - 0.5);
  return std::abs(sum) / std::sqrt(static_cast<double>(first.size()));
}

// Six standard deviations: a chance of 2e-9 for each comparison.
TEST_P(EveryEngine, NeighbouringStreamsAndSubstreamsAreUnrelated) {
  if (quasi_random()) return;
  std::vector<Address> addresses = {{}};
  if (capacity().streams > 2) addresses.insert(addresses.end(), {{1, 0, 0}, {2, 0, 0}});
  if (capacity().substreams > 1) addresses.push_back({0, 1, 0});
  std::vector<std::vector<double>> earlier;
  for (const Address& address : addresses) {
    const std::vector<double> uniforms = UniformsAt(engine_, address, AtMost(4000));
    for (const auto& other : earlier) EXPECT_LT(CorrelationScore(uniforms, other), 6);
    earlier.push_back(uniforms);
  }
}

TEST_P(EveryEngine, NearSeedsAreUnrelated) {
  // Other conventions are kept with their faults, and plain points have no seed.
  if (!GetParam().like.empty() || (quasi_random() && !traits().randomised)) return;
  const int seeds = GetParam().is_example ? 100 : 25;
  // The first value is the same without streams, and the seed is quicker to make.
  const std::string spacing = TakesSpacing("none") ? "none" : "";
  std::vector<double> firsts(seeds);
  for (int value = 0; value < seeds; ++value) {
    firsts[value] = UniformsAt(EngineFor(GetParam().Definition(value, spacing)), {}, 1).front();
  }
  EXPECT_GE(std::set(firsts.begin(), firsts.end()).size(), seeds - 3);
  EXPECT_NEAR(std::reduce(firsts.begin(), firsts.end()) / seeds, 0.5, 5 / std::sqrt(12.0 * seeds));
  EXPECT_LT(CorrelationScore(std::span(firsts).first(seeds - 1), std::span(firsts).subspan(1)), 5);
  if (capacity().streams == 1) return;
  EXPECT_NE(UniformsAt(EngineFor(GetParam().Definition(1)), {.stream = 1}, 4),
            UniformsAt(EngineFor(GetParam().Definition(2)), {}, 4));
}

TEST_P(EveryEngine, TheLastAddressWorksAndTheNextIsRefused) {
  const Sampler sampler = Sampler::Make(engine_, MakeLaw("uniform").value()).value();
  const Address last{static_cast<uint64_t>(capacity().streams - 1),
                     static_cast<uint64_t>(capacity().substreams - 1),
                     static_cast<uint64_t>(capacity().positions - 1)};
  const absl::StatusOr<Range> range = sampler.Locate(last, 0, 1);
  ASSERT_TRUE(range.ok()) << range.status();
  EXPECT_EQ(range->next_position, capacity().positions);
  for (const double u : UniformsAt(engine_, last, 1)) EXPECT_TRUE(u >= 0 && u <= 1) << u;

  EXPECT_TRUE(absl::IsOutOfRange(sampler.Locate(last, 0, 2).status()));
  for (const auto part : {&Address::stream, &Address::substream, &Address::position}) {
    Address next = last;
    if (++(next.*part) == 0) continue;  // All 2^64 exist.
    if (next.stream == traits().root_stream) ++next.stream;
    EXPECT_TRUE(absl::IsOutOfRange(sampler.Locate(next, 0, 1).status()));
  }
}

TEST_P(EveryEngine, RefusesAStateOfTheWrongLength) {
  SeedDefinition definition = GetParam().Definition();
  definition.value.clear();
  definition.state.assign(8191, 1);
  const absl::Status status = Seed::Make("test", definition).status();
  EXPECT_TRUE(absl::IsInvalidArgument(status));
  EXPECT_TRUE(status.message().substr(0, 6) == "state:") << status;
}

std::string EngineCaseName(const testing::TestParamInfo<EngineCase>& info) {
  std::string name = info.param.Label();
  std::ranges::replace_if(
      name, [](char c) { return !absl::ascii_isalnum(c); }, '_');
  return name;
}

INSTANTIATE_TEST_SUITE_P(Catalogue, EveryEngine, testing::ValuesIn(AllEngineCases()),
                         EngineCaseName);

}  // namespace
}  // namespace headwater::core
