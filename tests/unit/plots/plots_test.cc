#include "core/plots/plots.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "core/engines/engine.h"
#include "core/plots/planes.h"

namespace headwater::plots {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

template <typename Next>
std::optional<Planes> PlanesOf(Next next) {
  std::vector<Triple> triples(200);
  for (Triple& triple : triples) std::ranges::generate(triple, std::ref(next));
  return FindPlanes(triples);
}

// 65539 = 2^16 + 3, so x(n+2) = 6 x(n+1) - 9 x(n) modulo 2^31 (Knuth, volume 2, 3.3.4).
TEST(Planes, FindsThoseOfRandu) {
  const auto planes = PlanesOf([x = uint64_t{1}]() mutable {
    x = x * 65539 % (1U << 31);
    return static_cast<double>(x) * 0x1p-31;
  });
  ASSERT_TRUE(planes.has_value());
  EXPECT_THAT(planes->normal, ElementsAre(9, -6, 1));
  EXPECT_NEAR(planes->coherence, 1, 1e-9);
}

TEST(Planes, FindsNoneAmongIndependentValues) {
  uint64_t counter = 0;
  for (int trial = 0; trial < 10; ++trial) {
    EXPECT_FALSE(PlanesOf([&] { return core::UniformOfWord(core::Mix64(++counter)); }).has_value());
  }
}

TEST(Html, KeepsTextAsText) {
  const std::string text = "\"><script>'&";
  EXPECT_EQ(
      Element("a", text, {{"title", text}}).markup(),
      "<a title=\"&quot;&gt;&lt;script&gt;&#39;&amp;\">&quot;&gt;&lt;script&gt;&#39;&amp;</a>");
  EXPECT_THAT(Page(text, text, Facts({{"label", text}}) + Table({{"heading"}}, {{text}})),
              Not(HasSubstr("<script")));
}

TEST(Html, GroupsThousands) {
  EXPECT_EQ(Grouped(999), "999");
  EXPECT_EQ(Grouped(1234567), "1,234,567");
}

TEST(Figures, StayFiniteAndSmallForAwkwardSamples) {
  const std::vector<std::vector<double>> samples = {
      {0.5},    {3, 3, 3, 3}, {-DBL_MAX, 0, DBL_MAX}, {0, DBL_TRUE_MIN}, {1e18, 1e18 + 256},
      {DBL_MAX}};
  for (const std::vector<double>& values : samples) {
    for (const double step : {0.0, 1.0}) {
      const std::vector<double> uniforms(values.size(), 0.5);
      const PlottedSample sample{values, uniforms, [](double x) { return x > 0 ? 1 : 0; }, step};
      const std::string markup =
          (FitFigures(sample) + DependenceFigures(sample) + HistogramFigure({.values = values}) +
           ScatterFigure({values, "x"}, {values, "y"}, "title", "") +
           EvennessFigures({uniforms, "x"}, {uniforms, "y"}, ""))
              .markup();
      EXPECT_THAT(markup, Not(HasSubstr("nan")));
      EXPECT_THAT(markup, Not(HasSubstr("inf")));
      EXPECT_LT(markup.size(), 50'000);
    }
  }
}

// The corner has a side of sqrt(1500 / 10000) = 0.387, and so holds 39 of the grid's 100 rows.
TEST(Figures, ShowACornerOfManyPoints) {
  std::vector<double> x;
  std::vector<double> y;
  for (int row = 0; row < 100; ++row) {
    for (int column = 0; column < 100; ++column) {
      x.push_back(column / 100.0);
      y.push_back(row / 100.0);
    }
  }
  EXPECT_THAT(EvennessFigures({x, "x"}, {y, "y"}, "").markup(),
              HasSubstr("A corner, with 1,521 of 10,000 points"));
}

}  // namespace
}  // namespace headwater::plots
