#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/reference_cdf/reference_cdf.h"
#include "tests/unit/continuous/support.h"

namespace headwater::core {
namespace {

// A day that expects 2 events from 8 to 12, and 1 from 14 to 24.
std::string ShopDay(double after, const char* repeat = "false") {
  return absl::StrCat("next_arrival(edges=[0,8,12,14,24],rates=[0,0.5,0,0.1],after=",
                      Shortest(after), ",repeat=", repeat, ")");
}

// When this many events are expected.
double TimeOfEvents(const std::string& spec, double events) {
  return QuantileOf(spec, -std::expm1(-events));
}

TEST(NextArrival, SpendsAnExponentialAtEachPiecesRate) {
  EXPECT_NEAR(TimeOfEvents(ShopDay(-5), 1), 10, 1e-12);
  EXPECT_NEAR(TimeOfEvents(ShopDay(9), 1), 11, 1e-12);
  EXPECT_NEAR(TimeOfEvents(ShopDay(11), 1), 19, 1e-12);
  EXPECT_NEAR(TimeOfEvents(ShopDay(12), 0.25), 16.5, 1e-12);
  EXPECT_NEAR(TimeOfEvents(ShopDay(19, "true"), 1), 24 + 9, 1e-12);
  EXPECT_NEAR(TimeOfEvents(ShopDay(48 + 19, "true"), 6), 96 + 19, 1e-11);
}

TEST(NextArrival, IsInfiniteWhenNoEventIsLeft) {
  EXPECT_EQ(TimeOfEvents(ShopDay(0), 3.001), HUGE_VAL);
  for (const std::string& spec : {ShopDay(24), ShopDay(HUGE_VAL), ShopDay(HUGE_VAL, "true"),
                                  std::string("next_arrival(edges=[0,1],rates=0,repeat=true)")}) {
    EXPECT_THAT(Draw(spec, 9), testing::Each(HUGE_VAL)) << spec;
    EXPECT_EQ(ReferenceCdf::Make(spec).value().Above(1e308), 1) << spec;
  }
}

TEST(NextArrival, StaysInfiniteAndLaterAsFloat32) {
  const auto floats = [](double after) {
    const Sampler sampler = Sampler::Make(Seed::Make("arrivals")->engine(), LawOf(ShopDay(after)),
                                          {.type = ValueType::kFloat32})
                                .value();
    std::vector<float> values(200);
    sampler.FillAt({}, std::as_writable_bytes(std::span(values)));
    return values;
  };
  const std::vector<float> late = floats(19);
  EXPECT_THAT(late, testing::Contains(HUGE_VALF));
  EXPECT_THAT(late, testing::Contains(testing::Le(24)));
  EXPECT_THAT(late, testing::Each(testing::Gt(19)));
  EXPECT_THAT(floats(30), testing::Each(HUGE_VALF));
}

TEST(NextArrival, AlwaysMovesOn) {
  for (const double after : {9.0, 1e17, 1e300}) {
    EXPECT_GT(QuantileOf(ShopDay(after, "true"), 0x1p-65), after);
  }
}

TEST(NextArrival, KeepsItsDigitsAfterBusyPieces) {
  const char* spec = "next_arrival(edges=[0,1,2,3,1e6],rates=[1e14,0.1,0.3,1e-3],after=1.5)";
  EXPECT_NEAR(TimeOfEvents(spec, 1), 653, 1e-10);
}

TEST(NextArrival, CanBeCut) {
  const auto cut = [](const std::string& spec, const char* bounds) {
    return absl::StrCat("truncated(of=", spec, ",", bounds, ")");
  };
  EXPECT_TRUE(SameBits(Draw(cut(ShopDay(0), "low=11"), 50), Draw(ShopDay(11), 50)));
  // One event is expected within each pair of bounds, and half of it by the time given.
  const double half = std::expm1(-0.5) / std::expm1(-1);
  EXPECT_NEAR(QuantileOf(cut(ShopDay(0), "low=10,high=13"), half), 11, 1e-12);
  EXPECT_NEAR(QuantileOf(cut(ShopDay(0, "true"), "low=45,high=57.4"), half), 56.4, 1e-12);
  EXPECT_LE(QuantileOf(cut(ShopDay(0), "high=13"), 1 - 0x1p-53), 12);
  EXPECT_FALSE(MakeLaw(cut(ShopDay(0), "low=12,high=14")).ok());
}

// The reference CDF gives each finite value's uniform back, and spreads the infinite ones over
// what is left.
TEST(NextArrival, AgreesWithItsReference) {
  Dice dice(1);
  for (int round = 0; round < 60; ++round) {
    std::string spec =
        ShopDay(dice.Between(-5, round % 2 == 0 ? 23 : 100), round % 2 == 0 ? "false" : "true");
    if (round % 3 == 0) spec = absl::StrCat("truncated(of=", spec, ",high=170)");
    const ReferenceCdf cdf = ReferenceCdf::Make(spec).value();
    const std::vector<double> uniforms = dice.Uniforms(10);
    const std::vector<double> values = ValuesAt(*LawOf(spec), uniforms);
    std::vector<double> again(values.size());
    cdf.ToUniforms(values, {}, 0, again);
    for (size_t i = 0; i < values.size(); ++i) {
      if (std::isinf(values[i])) {
        ASSERT_GE(std::min(uniforms[i], again[i]), cdf.AtMost(24)) << spec;
      } else {
        ASSERT_NEAR(again[i], uniforms[i], 1e-12) << spec;
      }
    }
  }
}

TEST(NextArrival, RefusalsNameTheField) {
  for (const auto& [arguments, field] : {std::pair("edges=[0,2,2],rates=[1,1]", "edges"),
                                         {"edges=[0,2],rates=[1,1]", "rates"},
                                         {"edges=[0,2],rates=[-1]", "rates"},
                                         {"edges=[0,1e300,2e299],rates=[1,1]", "edges"},
                                         {"edges=[0,1e300],rates=[1e300]", "rates"}}) {
    EXPECT_THAT(
        std::string(MakeLaw(absl::StrCat("next_arrival(", arguments, ")")).status().message()),
        testing::StartsWith(absl::StrCat("next_arrival.", field)));
  }
}

}  // namespace
}  // namespace headwater::core
