#include "core/discrepancy/discrepancy.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "core/base/integers.h"

namespace headwater::discrepancy {
namespace {

using ::testing::HasSubstr;

// Coordinates from 0 to 1 in steps of 1/grid, so that a coarse grid makes ties.
std::vector<double> GridSample(size_t count, uint64_t grid, uint64_t seed) {
  std::vector<double> values(count);
  for (size_t i = 0; i < count; ++i) {
    values[i] = static_cast<double>(core::Mix64(1000 * seed + i + 1) % (grid + 1)) /
                static_cast<double>(grid);
  }
  return values;
}

// The sides that a worst box may have along one axis.
std::vector<std::array<double, 2>> Sides(const Points& points, size_t axis, bool anchored) {
  if (axis >= points.dimension) return {{0, 1}};
  std::vector<double> ends = {0, 1};
  for (size_t i = 0; i < points.count(); ++i) {
    ends.push_back(points.coordinates[i * points.dimension + axis]);
  }
  std::vector<std::array<double, 2>> sides;
  for (const double low : anchored ? std::vector{0.0} : ends) {
    for (const double high : ends) {
      if (low <= high) sides.push_back({low, high});
    }
  }
  return sides;
}

double GapOfEveryBox(const Points& points, bool anchored) {
  const double share = 1 / static_cast<double>(points.count());
  double gap = 0;
  for (const auto& x : Sides(points, 0, anchored)) {
    for (const auto& y : Sides(points, 1, anchored)) {
      double excess = -(x[1] - x[0]) * (y[1] - y[0]);
      double deficit = -excess;
      for (size_t i = 0; i < points.count(); ++i) {
        bool in_closed = true;
        bool in_open = true;
        for (size_t axis = 0; axis < points.dimension; ++axis) {
          const double value = points.coordinates[i * points.dimension + axis];
          const auto [low, high] = axis == 0 ? x : y;
          in_closed &= low <= value && value <= high;
          in_open &= (anchored || low < value) && value < high;
        }
        excess += in_closed ? share : 0;
        deficit -= in_open ? share : 0;
      }
      gap = std::max({gap, excess, deficit});
    }
  }
  return gap;
}

TEST(Discrepancy, StarAndExtremeEqualTryingEveryBox) {
  for (uint64_t seed = 0; seed < 240; ++seed) {
    const size_t dimension = 1 + seed % 2;
    const std::vector<double> values =
        GridSample(dimension * (1 + seed / 6 % 10), seed % 3 == 0 ? 1000003 : 4 * (seed % 3), seed);
    const Points points = {values, dimension};
    EXPECT_NEAR(Star(points).value.value_or(-1), GapOfEveryBox(points, true), 1e-14) << seed;
    EXPECT_NEAR(Extreme(points).value.value_or(-1), GapOfEveryBox(points, false), 1e-14) << seed;
  }
}

// Niederreiter (1992), theorems 2.6 and 2.7. In one dimension the L2 forms differ by constants.
TEST(Discrepancy, MidpointsHaveTheLeast) {
  constexpr int kCount = 3000;
  std::vector<double> midpoints(kCount);
  for (int i = 0; i < kCount; ++i) midpoints[i] = (i + 0.5) / kCount;
  const std::vector<double> times_count = {0.5,
                                           1,
                                           std::sqrt(1. / 12),
                                           std::sqrt(1. / 12),
                                           std::sqrt(1. / 12),
                                           std::sqrt(1. / 6),
                                           std::sqrt(1. / 8)};
  const std::vector<Measure> measures = MeasureAll({midpoints}).value();
  ASSERT_EQ(measures.size(), times_count.size());
  for (size_t k = 0; k < measures.size(); ++k) {
    EXPECT_NEAR(measures[k].value.value_or(-1) * kCount, times_count[k], 1e-7) << measures[k].name;
  }
}

// The definition, by the midpoint rule: the squared gap over all boxes [a, b) x [c, d).
TEST(Discrepancy, L2ExtremeEqualsItsIntegral) {
  constexpr int kCells = 48;
  const std::vector<double> values = GridSample(6, 8, 1);
  double integral = 0;
  std::vector<std::array<double, 3>> sides;  // Two ends and a weight.
  for (int low = 0; low < kCells; ++low) {
    for (int high = low; high < kCells; ++high) {
      sides.push_back(
          {(low + 0.5) / kCells, (high + 0.5) / kCells, (low == high ? 0.5 : 1) / kCells / kCells});
    }
  }
  for (const auto& [a, b, x_weight] : sides) {
    for (const auto& [c, d, y_weight] : sides) {
      double gap = (b - a) * (d - c);
      for (size_t i = 0; i < values.size(); i += 2) {
        if (a < values[i] && values[i] < b && c < values[i + 1] && values[i + 1] < d) gap -= 1. / 3;
      }
      integral += gap * gap * x_weight * y_weight;
    }
  }
  EXPECT_NEAR(L2Forms({values, 2})[1].value.value_or(-1) / std::sqrt(integral), 1, 0.005);
}

TEST(Discrepancy, RandomFigureIsTheRootMeanSquareOfRandomSets) {
  constexpr int kSets = 4000;
  std::array<double, 5> ratio = {};
  for (int seed = 0; seed < kSets; ++seed) {
    const std::vector<Measure> forms = L2Forms({GridSample(30, 1 << 30, seed), 3});
    for (size_t k = 0; k < ratio.size(); ++k) {
      ratio[k] += std::pow(forms[k].value.value_or(0) / forms[k].random.value_or(1), 2) / kSets;
    }
  }
  EXPECT_THAT(ratio, ::testing::Each(::testing::DoubleNear(1, 0.08)));
}

TEST(Discrepancy, SaysWhatItLeavesOut) {
  const std::vector<double> values = GridSample(3 * (kMaxStarPoints + 6000), 1000, 1);
  EXPECT_THAT(Star({values, 3}).omitted, HasSubstr("one or two dimensions"));
  EXPECT_THAT(Star({values, 2}).omitted, HasSubstr("32768 points"));
  EXPECT_THAT(Extreme({values, 2}).omitted, HasSubstr("1024 points"));
  EXPECT_THAT(L2Forms({values, 3})[0].omitted, HasSubstr("37837 points"));
}

// One point at the centre: the square of l2_star is 2^-d - 2 (3/8)^d + 3^-d.
TEST(Discrepancy, HighDimensionsGiveAValueOrSayWhyNot) {
  const std::vector<double> centre(1500, 0.5);
  const std::vector<Measure> forms = L2Forms({centre, centre.size()});
  EXPECT_NEAR(forms[0].value.value_or(0) / 0x1p-750, 1, 1e-12);
  EXPECT_THAT(forms[1].omitted, HasSubstr("outside the range"));
}

TEST(Discrepancy, RefusesWhatIsNoSetInTheCube) {
  const auto why = [](std::vector<double> values) {
    return std::string(MeasureAll({values, 2}).status().message());
  };
  EXPECT_THAT(why({}), HasSubstr("one or more"));
  EXPECT_THAT(why({0, 1, 0.5}), HasSubstr("whole points"));
  EXPECT_THAT(why({0, 1, 0.5, 1.5}), HasSubstr("coordinate 2 of point 2 must be from 0 to 1"));
  EXPECT_THAT(why({NAN, 1}), HasSubstr("coordinate 1 of point 1"));
}

}  // namespace
}  // namespace headwater::discrepancy
