#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <string>
#include <vector>

#include "core/streams/seed.h"
#include "tests/unit/binary_engines/each_target.h"

namespace headwater::core {
namespace {

using ::testing::DoubleNear;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pointwise;
using Coordinates = std::vector<double>;

EnginePtr PointsOf(const std::string& spec) { return Seed::Make("quasi", {spec}).value().engine(); }

std::string WhyRefused(const std::string& spec) {
  return std::string(Seed::Make("quasi", {spec}).status().message());
}

Coordinates Read(const EnginePtr& engine, Address address, size_t points = 1,
                 Path path = Path::kVector) {
  Coordinates coordinates(points * engine->traits().dimension);
  engine->At(address, path)->Uniforms(coordinates);
  return coordinates;
}

Coordinates PointAt(const std::string& spec, uint64_t index) {
  return Read(PointsOf(spec), {.position = index});
}

// From Boost 1.74, as 32-bit integers.
TEST(Sobol, EqualsBoostAtTheEndOfItsRange) {
  const Coordinates point = PointAt("sobol(dimension=3667)", 4294967294);
  EXPECT_EQ(point[0] * 0x1p32, 2147483649);
  EXPECT_EQ(point[2] * 0x1p32, 1157649749);
  EXPECT_EQ(point[1110] * 0x1p32, 2801795133);
  EXPECT_EQ(point[3666] * 0x1p32, 1648829583);
}

// Computed from Joe and Kuo's file, so that a change in Boost's copy shows. At this index the Gray
// code has 20 ones, and every initial number counts.
TEST(Sobol, KeepsItsBuiltInTable) {
  uint64_t digest = 0;
  for (const double u : PointAt("sobol(dimension=3667)", 0xAAAAA)) {
    digest = Mix64(digest + static_cast<uint64_t>(u * 0x1p20));
  }
  EXPECT_EQ(digest, 2280290351317220838U);
}

TEST(Sobol, VectorCodeEqualsScalarOnEveryInstructionSet) {
  for (const char* spec : {"sobol(dimension=11)", "sobol(dimension=11,randomise=shift)"}) {
    const EnginePtr engine = PointsOf(spec);
    for (const uint64_t first : {uint64_t{0}, (uint64_t{1} << 52) - 1100, uint64_t{1} << 52}) {
      const Coordinates expected = Read(engine, {.position = first}, 100, Path::kScalar);
      ForEachTarget([&] { EXPECT_EQ(Read(engine, {.position = first}, 100), expected) << spec; });
    }
  }
}

TEST(Sobol, TakesTheNumbersOfAJoeKuoFile) {
  const std::string lines = "directions=[2,1,0,1, 3,2,1,1,3, 4,3,1,1,3,1])";
  EXPECT_EQ(PointAt("sobol(dimension=4," + lines, 1ULL << 40),
            PointAt("sobol(dimension=4)", 1ULL << 40));
  EXPECT_EQ(PointAt("sobol(dimension=3," + lines, 99), PointAt("sobol(dimension=3)", 99));
  // With m_2 = 1, point 3 is 1/4 in the second coordinate; built in, m_2 = 3 makes it 3/4.
  EXPECT_THAT(PointAt("sobol(dimension=2,directions=[2,2,1,1,1])", 3), ElementsAre(0.25, 0.25));
  EXPECT_THAT(WhyRefused("sobol(dimension=5," + lines),
              HasSubstr("dimension: must be from 1 to 4"));
}

TEST(Sobol, RefusesADamagedFile) {
  const auto why = [](const std::string& numbers) {
    return WhyRefused("sobol(dimension=2,directions=[" + numbers + "])");
  };
  EXPECT_THAT(why("3,2,1,1,3"), HasSubstr("d must be 2"));
  EXPECT_THAT(why("2,1,0,1,3"), HasSubstr("d = 3, numbers are missing"));
  EXPECT_THAT(why("2,2,1,1"), HasSubstr("missing"));
  EXPECT_THAT(why("2,0,0"), HasSubstr("s must be from 1 to 32"));
  EXPECT_THAT(why("2,2,2,1,1"), HasSubstr("a must be below 2^1"));
  EXPECT_THAT(why("2,2,1,1,2"), HasSubstr("m_2 must be odd"));
  EXPECT_THAT(why("2,2,1,1,5"), HasSubstr("m_2 must be odd and below 2^2"));
  EXPECT_THAT(WhyRefused("sobol(dimension=3668)"), HasSubstr("directions=@FILE"));
}

TEST(RadicalInverses, AreCorrectlyRoundedFractions) {
  EXPECT_THAT(PointAt("van_der_corput(base=10)", 1234567), ElementsAre(0.7654321));
  EXPECT_THAT(PointAt("halton(dimension=3)", 11), ElementsAre(13.0 / 16, 19.0 / 27, 7.0 / 25));
  EXPECT_THAT(PointAt("faure(dimension=3)", 3), ElementsAre(1.0 / 9, 4.0 / 9, 7.0 / 9));
  EXPECT_THAT(PointAt("faure(dimension=2,base=5)", 5), ElementsAre(1.0 / 25, 6.0 / 25));
}

TEST(RadicalInverses, UseEveryDigitOfALargeIndex) {
  EXPECT_DOUBLE_EQ(PointAt("van_der_corput(base=10)", 12345678901234567891U)[0],
                   0.19876543210987654321);
  EXPECT_DOUBLE_EQ(PointAt("van_der_corput(base=10)", 3000000000000000000)[0], 3e-19);
}

// From SciPy 1.10 and Boost 1.74, whose values carry rounding errors.
TEST(RadicalInverses, EqualOtherImplementationsFarOut) {
  const Coordinates halton = PointAt("halton(dimension=1000)", 1000000000);
  EXPECT_NEAR(halton[9], 0x1.48cfe679c12d6p-1, 1e-15);
  EXPECT_NEAR(halton[999], 0x1.242bb8a7caa0ap-1, 1e-15);
  EXPECT_THAT(PointAt("faure(dimension=3)", 1000000),
              Pointwise(DoubleNear(1e-15),
                        {0x1.71bb5050c68b4p-2, 0x1.d82ee6866f0cap-1, 0x1.acba6cb662d15p-1}));
  EXPECT_NEAR(PointAt("faure(dimension=20)", 1000000000)[19], 0x1.23b71bb78e603p-1, 1e-15);
}

TEST(Lattice, IsTheMultiplesOfItsVector) {
  const EnginePtr engine = PointsOf("lattice(n=13,vector=[1,21])");
  EXPECT_THAT(Read(engine, {.position = 11}, 2),
              ElementsAre(11. / 13, 10. / 13, 12. / 13, 5. / 13));
  EXPECT_TRUE(engine->traits().capacity.positions == 13);
}

// In the plane, the best lattice of a Fibonacci number of points is Fibonacci's.
TEST(Lattice, SearchFindsFibonaccisLattice) {
  EXPECT_THAT(PointAt("lattice(n=987,dimension=2)", 1), ElementsAre(1. / 987, 377. / 987));
  EXPECT_THAT(PointAt("lattice(n=2,dimension=3)", 1), Each(0.5));
}

// A smooth periodic integrand of mean 1, on which as many random points err by about 1e-3.
TEST(Lattice, SearchWithinItsBudgetGivesAGoodRule) {
  constexpr size_t kPoints = 65536;
  const Coordinates x = Read(PointsOf("lattice(n=65536,dimension=5)"), {}, kPoints);
  double sum = 0;
  for (size_t i = 0; i < kPoints; ++i) {
    double product = 1;
    for (size_t j = 0; j < 5; ++j) product *= 1 + 2 * (1.0 / 6 - x[5 * i + j] * (1 - x[5 * i + j]));
    sum += product;
  }
  EXPECT_NEAR(sum / kPoints, 1, 1e-6);
}

TEST(Points, RefuseBadParameters) {
  EXPECT_THAT(WhyRefused("faure(dimension=4,base=3)"), HasSubstr("such as 5; got 3"));
  EXPECT_THAT(WhyRefused("faure(dimension=4,base=9)"), HasSubstr("must be a prime"));
  EXPECT_THAT(WhyRefused("lattice(n=8,vector=[1,6])"), HasSubstr("number 2 must be coprime"));
  EXPECT_THAT(WhyRefused("lattice(n=8,vector=[1,3],dimension=3)"), HasSubstr("vector's length"));
  EXPECT_THAT(WhyRefused("lattice(n=8)"), HasSubstr("lattice.vector: is required"));
  EXPECT_THAT(WhyRefused("lattice(n=2^30,dimension=4)"), HasSubstr("from 2 to 16777216"));
  EXPECT_THAT(WhyRefused("lattice(n=8,dimension=2,randomise=owen)"), HasSubstr("none, shift"));
  EXPECT_FALSE(Seed::Make("quasi", {"halton(dimension=2)", "", {1}}).ok());
}

std::string With(const std::string& open_spec, const std::string& randomise) {
  return open_spec + ",randomise=" + randomise + ")";
}

TEST(Points, AnyIndexEqualsCountingUpToItAndStaysInside) {
  for (const char* spec : {"sobol(dimension=5", "halton(dimension=5", "faure(dimension=2",
                           "faure(dimension=3", "van_der_corput(base=1048576"}) {
    for (const char* randomise : {"none", "shift", "owen"}) {
      const EnginePtr engine = PointsOf(With(spec, randomise));
      // 3^33 is where base 3 needs a second word for its digits.
      for (const uint64_t first : {uint64_t{1}, (uint64_t{1} << 32) - 20, (uint64_t{1} << 53) - 20,
                                   uint64_t{5559060566555523} - 20, UINT64_MAX / 3 * 2 - 20,
                                   (uint64_t{1} << 63) - 20, UINT64_MAX - 39}) {
        Coordinates singly;
        for (uint64_t i = 0; i < 40; ++i) {
          for (const double u : Read(engine, {.position = first + i})) singly.push_back(u);
        }
        EXPECT_EQ(Read(engine, {.position = first}, 40), singly) << spec << randomise << first;
        EXPECT_GE(std::ranges::min(singly), 0x1p-65);
        EXPECT_LT(std::ranges::max(singly), 1);
      }
    }
  }
}

// Whether `columns` by `rows` boxes each hold one of that many points in the plane.
bool FillsEveryBox(const Coordinates& points, int columns, int rows) {
  constexpr double kPastRounding = 1e-12;  // A plain point lies on the edge of its box.
  std::set<std::pair<int, int>> boxes;
  for (size_t i = 0; i < points.size(); i += 2) {
    boxes.emplace(points[i] * columns + kPastRounding, points[i + 1] * rows + kPastRounding);
  }
  return boxes.size() == static_cast<size_t>(columns) * rows;
}

TEST(Points, RandomisingKeepsTheStrata) {
  for (const std::string randomise : {"none", "shift", "owen"}) {
    const uint64_t substream = randomise == "none" ? 0 : 7;
    const auto read = [&](const char* spec, uint64_t count) {
      return Read(PointsOf(With(spec, randomise)), {0, substream, 3 * count}, count);
    };
    for (int columns = 1; columns <= 1024; columns *= 2) {
      EXPECT_TRUE(FillsEveryBox(read("sobol(dimension=2", 1024), columns, 1024 / columns));
    }
    for (int columns = 1; columns <= 625; columns *= 5) {
      EXPECT_TRUE(FillsEveryBox(read("faure(dimension=2,base=5", 625), columns, 625 / columns));
    }
    EXPECT_TRUE(FillsEveryBox(read("halton(dimension=2", 864), 32, 27));
    std::set<int> cells;
    for (const double u : read("van_der_corput(base=6", 1296)) cells.emplace(u * 1296 + 1e-9);
    EXPECT_EQ(cells.size(), 1296);
  }
}

// By the Dvoretzky-Kiefer-Wolfowitz inequality, a sound sample fails this with chance below 1e-6.
void ExpectUniform(Coordinates sample) {
  std::ranges::sort(sample);
  const auto n = static_cast<double>(sample.size());
  double distance = 0;
  for (size_t i = 0; i < sample.size(); ++i) {
    distance = std::max(distance, std::abs(sample[i] - (static_cast<double>(i) + 0.5) / n));
  }
  EXPECT_LT(distance, 2.7 / std::sqrt(n));
}

TEST(Points, ARandomisedPointIsUniformAcrossStreamsAndSubstreams) {
  for (const char* spec :
       {"sobol(dimension=2,randomise=shift)", "sobol(dimension=2,randomise=owen)",
        "halton(dimension=2,randomise=shift)", "halton(dimension=2,randomise=owen)",
        "faure(dimension=2,base=7,randomise=owen)", "lattice(n=13,dimension=2,randomise=shift)"}) {
    SCOPED_TRACE(spec);
    const EnginePtr engine = PointsOf(spec);
    for (const uint64_t index : {0, 11}) {
      Coordinates second, difference, fine;
      for (uint64_t k = 0; k < 4096; ++k) {
        const Coordinates point = Read(engine, {k / 64, k % 64, index});
        second.push_back(point[1]);
        difference.push_back(std::fmod(1 + point[0] - point[1], 1));
        fine.push_back(std::fmod(point[1] * 1e9, 1));
      }
      for (const Coordinates& sample : {second, difference, fine}) ExpectUniform(sample);
    }
  }
}

// Under nested scrambling, n = b^m points in one dimension are independent within their strata, so
// their mean has variance 1 / (12 n^3). A shift moves them together, which gives 1 / (12 n^2).
TEST(Points, ScramblingHasOwensVariance) {
  constexpr int kReplications = 1000;  // The ratio's standard deviation is then 0.045.
  for (const auto& [spec, n] :
       std::vector<std::pair<std::string, size_t>>{{"sobol(dimension=1", 256},
                                                   {"van_der_corput(base=2", 256},
                                                   {"van_der_corput(base=7", 343}}) {
    for (const auto& [randomise, power] : {std::pair{"owen", 3}, std::pair{"shift", 2}}) {
      const EnginePtr engine = PointsOf(With(spec, randomise));
      double variance = 0;
      for (uint64_t k = 0; k < kReplications; ++k) {
        const Coordinates u = Read(engine, {.substream = k}, n);
        const double mean = std::accumulate(u.begin(), u.end(), 0.0) / static_cast<double>(n);
        variance += (mean - 0.5) * (mean - 0.5) / kReplications;
      }
      EXPECT_NEAR(variance * 12 * std::pow(n, power), 1, 0.225) << spec << randomise;
    }
  }
}

TEST(Points, RandomisationFollowsTheSeedAndNotTheDimension) {
  const Coordinates wide = PointAt("sobol(dimension=9,randomise=owen)", 5);
  EXPECT_THAT(PointAt("sobol(dimension=2,randomise=owen)", 5), ElementsAre(wide[0], wide[1]));
  const Seed other = Seed::Make("other", {"sobol(dimension=9,randomise=owen)"}).value();
  EXPECT_NE(Read(other.engine(), {.position = 5}), wide);
}

}  // namespace
}  // namespace headwater::core
