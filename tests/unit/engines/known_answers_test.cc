// The modular and counter engines against other implementations, and against their definitions.
#include <gtest/gtest.h>

#include <functional>
#include <random>

#include "core/engines/counter/ars.h"
#include "tests/unit/engines/engine_cases.h"

namespace headwater::core {
namespace {

struct ModularAnswer {
  SeedDefinition definition;
  std::string stream;
  uint64_t substream;
  uint64_t position;
  std::vector<uint64_t> bits;
  std::vector<double> uniforms;
};

TEST(ModularAnswers, MatchOtherImplementations) {
  const std::vector<ModularAnswer> answers = {
      // R 4.2.2: set.seed or .Random.seed, nextRNGStream, nextRNGSubStream and runif.
      {{"mrg32k3a", "", {12345, 12345, 12345, 12345, 12345, 12345}, "", ""},
       "0",
       0,
       0,
       {545508589, 1368065410},
       {0x1.041e683b58b4bp-3}},
      {{"mrg32k3a", "", {12345, 12345, 12345, 12345, 12345, 12345}, "", ""},
       "1000",
       0,
       0,
       {3567012297, 2349044539},
       {0x1.a93894eb7df91p-1}},
      {{"mrg32k3a", "2071", {}, "r", ""},
       "0",
       0,
       0,
       {2894473714, 1666232823},
       {0x1.590c54fc5a051p-1}},
      {{"mrg32k3a", "42", {}, "r", ""},
       "3",
       0,
       0,
       {2149368383, 1840694693},
       {0x1.0039854e2ebc5p-1}},
      {{"mrg32k3a", "42", {}, "r", ""},
       "0",
       0,
       10000,
       {870885585, 2425543787},
       {0x1.9f4547d9684a7p-3}},
      {{"mrg32k3a", "12345", {}, "reference", ""},
       "0",
       0,
       0,
       {545508589, 1368065410},
       {0x1.041e683b58b4bp-3}},
      {{"wichmann_hill", "", {1, 2, 3}, "", ""},
       "0",
       0,
       0,
       {},
       {0x1.150b1bd77a91cp-5, 0x1.8e19f864ad814p-1}},
      {{"wichmann_hill", "42", {}, "r", ""},
       "0",
       0,
       10000,
       {},
       {0x1.32492d9e753d8p-1, 0x1.036f121681a62p-1}},
      {{"knuth_taocp_2002", "1", {}, "r", ""},
       "0",
       0,
       0,
       {504833754, 170195996},
       {0x1.e1726da000004p-2}},
      // The check values in Knuth's rng.c and rng-double.c.
      {{"knuth_taocp_2002", "310952", {}, "reference", ""}, "0", 0, 200900, {995235265}, {}},
      {{"knuth_taocp_2002_double", "310952", {}, "reference", ""},
       "0",
       0,
       200900,
       {},
       {0.36410514377569680455}},
      // GSL 2.7.1.
      {{"knuth_taocp_2002", "310952", {}, "reference", ""},
       "0",
       0,
       0,
       {708622036, 1005450560},
       {0x1.51e5b6a000000p-1}},
      {{"minstd", "1", {}, "reference", ""},
       "0",
       0,
       1000000,
       {370783594, 1909804411},
       {0x1.619b56a2c336bp-3}},
      {{"randu", "1", {}, "reference", ""},
       "0",
       0,
       1000000,
       {1510338307, 2098515209},
       {0x1.6817bc0c00000p-1}},
      {{"ran2", "1", {}, "reference", ""},
       "0",
       0,
       1000000,
       {397331627, 1928339279},
       {0x1.7aeccc0000000p-3}},
      // Boost.Random 1.74 and its discard.
      {{"minstd_48271", "1", {}, "reference", "none"},
       "0",
       0,
       1000000000000000000,
       {742787390, 703132378},
       {}},
      {{"simscript", "1", {}, "reference", "none"},
       "0",
       0,
       1000000000000000000,
       {906318010, 768806359},
       {}},
      {{"ecuyer1988", "", {12345, 67890}, "", "none"},
       "0",
       0,
       1000000000000000000,
       {1801755502, 1283793857},
       {}},
      // NumPy 1.24.2.
      {{"pcg64", "0", {}, "numpy", ""},
       "root",
       0,
       0,
       {11749869230777074271U, 4976686463289251617},
       {0x1.461fd79fb3850p-1}},
      {{"pcg64", "42", {}, "numpy", ""},
       "4294967301",
       0,
       0,
       {10418761318170511528U, 15549231728594298182U},
       {0x1.212dc06f92449p-1}},
      {{"pcg64", "", {16009115824476470243U, 15273611078205260576U, 0, 109}, "", ""},
       "0",
       0,
       0,
       {9705778491962043240U, 1370407407632858425},
       {}},
      {{"pcg64", "42", {}, "numpy", ""},
       "root",
       1,
       0,
       {13948710574210763863U, 11637761307587064314U},
       {0x1.83278cba45229p-1}},
      {{"pcg64dxsm", "", {16009115824476470243U, 15273611078205260576U, 0, 109}, "", ""},
       "0",
       0,
       0,
       {10070132190142401410U, 3844026429387993677},
       {}},
      {{"pcg64dxsm", "42", {}, "numpy", ""},
       "root",
       1,
       0,
       {12255520594600849659U, 14432627000476523311U},
       {0x1.5428b618b555ep-1}},
      {{"philox4x64", "42", {}, "numpy", ""},
       "root",
       0,
       0,
       {1587852024645073290, 2611271723512893552},
       {0x1.6092f00ecdab8p-4}},
      // pcg-cpp 0.98.1.
      {{"pcg64", "42", {}, "reference"},
       "0",
       0,
       0,
       {2915081201720324186, 13533757442135995717U},
       {}},
      // Random123 1.14.
      {{"philox4x64", "0", {}, "reference", ""},
       "0",
       0,
       0,
       {1609277786247541068, 15789900245555285980U},
       {}},
      {{"philox4x64", "", {42, 0, 5, 6, 7, 8}, "", ""},
       "0",
       0,
       0,
       {12788686891311598654U, 17288228341329978161U},
       {}},
      // Its ARS4x32_R<7>. The last two cross a carry of the key, and of the counter.
      {{"ars", "0", {}, "reference", ""},
       "0",
       0,
       0,
       {14147944927523201535U, 1161409678827880171U},
       {}},
      {{"ars",
        "",
        {0xa4093822, 0x299f31d0, 0x082efa98, 0xec4e6c89, 0x243f6a88, 0x85a308d3, 0x13198a2e,
         0x03707344}},
       "0",
       0,
       0,
       {17761426975083169711U, 4124676229207338971U},
       {}},
      {{"ars", "42", {}, "reference", ""},
       "3",
       7,
       1000,
       {13033110276366074128U, 6701752366414376571U},
       {}},
      {{"ars", "18446744073709551615", {}, "reference", ""},
       "1",
       1,
       0,
       {6329413051254246566U, 6948216265636734476U},
       {}},
      {{"ars", "", {0, 0, 1, 0, UINT32_MAX, UINT32_MAX, 0, 0}},
       "0",
       0,
       0,
       {14012574725001218828U, 16962306294813897913U, 6329413051254246566U, 6948216265636734476U},
       {}},
      // RFC 8439, section 2.3.2.
      {{"chacha20",
        "",
        {50462976, 117835012, 185207048, 252579084, 319951120, 387323156, 454695192, 522067228, 1,
         150994944, 1241513984, 0},
        "reference",
        ""},
       "0",
       0,
       0,
       {3840405776, 358169553},
       {}},
      // Banks, Carson, Nelson and Nicol, Discrete-Event System Simulation.
      {{"lcg(a=17,c=43,m=100)", "27", {}, "reference"}, "0", 0, 0, {2, 77, 52}, {0.02, 0.77, 0.52}},
      {{"lcg(a=16807,m=2^31-1)", "", {123457}}, "0", 0, 0, {2074941799, 559872160, 1645535613}, {}},
      // Law's SIMSCRIPT streams, 100000 steps apart: stream 0 ends on the second stream's seed.
      {{"simscript", "1973272912", {}, "reference", "100000"}, "0", 0, 99999, {281629770}, {}},
      {{"simscript", "1973272912", {}, "reference", "100000"}, "1", 0, 0, {405335025}, {}},
  };
  for (const ModularAnswer& answer : answers) {
    SCOPED_TRACE(absl::StrCat(answer.definition.engine, " at ", answer.position));
    const Seed seed = SeedFor(answer.definition);
    const Address address{seed.StreamIndex(answer.stream).value(), answer.substream,
                          answer.position};
    EXPECT_EQ(BitsAt(seed.engine(), address, answer.bits.size()), answer.bits);
    EXPECT_EQ(UniformsAt(seed.engine(), address, answer.uniforms.size()), answer.uniforms);
  }
}

// Random123's kat_vectors, which are of ten rounds.
TEST(ArsAnswers, MatchThePublishedVectors) {
  using Words = std::array<uint64_t, 2>;
  EXPECT_EQ(Ars::ByTables(0, 0, 10), (Words{0x506401ef8d73ee19, 0x0cbe9c0d13c2dbe4}));
  EXPECT_EQ(Ars::ByTables(Uint128{0xec4e6c89082efa98} << 64 | 0x299f31d0a4093822,
                          Uint128{0x0370734413198a2e} << 64 | 0x85a308d3243f6a88, 10),
            (Words{0x8357ad74a516e7d6, 0x8763fff35b59b3ec}));
  EXPECT_EQ(Ars::ByTables(UINT64_MAX, ~Uint128{0}, 10),
            (Words{0x9f635551bb3743b1, 0xa19478a9ecbc87fc}));
}

template <uint64_t kA, uint64_t kC, uint64_t kM>
void ExpectStandardLcg(const std::string& spec) {
  std::linear_congruential_engine<uint64_t, kA, kC, kM> standard(5);
  for (const uint64_t bits : BitsAt(EngineFor({spec, "5", {}, "reference", "none"}), {}, 3000)) {
    ASSERT_EQ(bits, standard()) << spec;
  }
}

TEST(ModularAnswers, LcgsMatchTheStandardLibraryAtEverySizeOfModulus) {
  ExpectStandardLcg<6364136223846793005, 1, 0>("lcg(a=6364136223846793005,c=1,m=2^64)");
  ExpectStandardLcg<UINT64_MAX - 60, UINT64_MAX - 59, UINT64_MAX - 58>(
      "lcg(a=2^64-61,c=2^64-60,m=2^64-59)");
  ExpectStandardLcg<3512401965023503517, 9, INT64_MAX>("lcg(a=3512401965023503517,c=9,m=2^63-1)");
  ExpectStandardLcg<25214903917, 11, uint64_t{1} << 48>("lcg(a=25214903917,c=11,m=2^48)");
  ExpectStandardLcg<4294967279, 4294967290, 4294967291>("lcg(a=2^32-17,c=2^32-6,m=2^32-5)");
  ExpectStandardLcg<6, 1, 100>("lcg(a=6,c=1,m=100)");
}

TEST(ModularAnswers, OutputRules) {
  const auto first = [](const std::string& spec, uint64_t x0) {
    return UniformsAt(EngineFor({spec, "", {x0}}), {}, 1).front();
  };
  EXPECT_EQ(first("lcg(a=1,c=1,m=8)", 7), 0);
  EXPECT_EQ(first("lcg(a=1,c=1,m=8,output=over_m_minus_1)", 6), 1);
  EXPECT_EQ(first("lcg(a=1,c=1,m=8,output=midpoint)", 7), 1.0 / 16);
  EXPECT_EQ(first("lcg(a=1,c=1,m=2^64)", UINT64_MAX - 1), 1 - 0x1p-53);
  EXPECT_EQ(first("lcg(a=1,c=1,m=2^64,output=midpoint)", UINT64_MAX), 0x1p-65);
  EXPECT_TRUE(EngineFor({"lcg(a=5,c=1,m=8)"})->traits().touches_ends);
  EXPECT_FALSE(EngineFor({"minstd"})->traits().touches_ends);
  EXPECT_EQ(EngineFor({"randu"})->traits().uniform_step, 0x1p-30);
}

// `rule` gives the next value from a function that looks so many values back.
using LookBack = std::function<Uint128(size_t)>;
void ExpectRecurrence(const std::string& spec, size_t order, Uint128 m,
                      const std::function<Uint128(const LookBack&)>& rule) {
  std::vector<uint64_t> x;
  for (size_t i = 0; i < order; ++i) x.push_back(static_cast<uint64_t>(Mix64(i) % (m / 2) * 2 + 1));
  const EnginePtr engine = EngineFor({spec, "", x, "", "none"});
  while (x.size() < order + 3000) {
    x.push_back(static_cast<uint64_t>(rule([&](size_t lag) { return x[x.size() - lag]; }) % m));
  }
  EXPECT_TRUE(std::ranges::equal(BitsAt(engine, {}, 3000), std::span(x).last(3000))) << spec;
  EXPECT_EQ(BitsAt(engine, {.position = 2999}, 1).front(), x.back()) << spec;
}

TEST(ModularAnswers, RecurrencesFollowTheirDefinitions) {
  const Uint128 prime = kTwoTo64 - 59;
  ExpectRecurrence("fibonacci", 17, Uint128{1} << 32, [](auto x) { return x(5) + x(17); });
  ExpectRecurrence("fibonacci(r=55,s=24,op=subtract,m=2^64-59)", 55, prime,
                   [&](auto x) { return x(55) + prime - x(24); });
  ExpectRecurrence("fibonacci(op=multiply,m=2^64)", 17, kTwoTo64,
                   [](auto x) { return x(5) * x(17); });
  ExpectRecurrence("fibonacci(op=multiply,m=8)", 17, 8, [](auto x) { return x(5) * x(17); });
  ExpectRecurrence("fibonacci(r=418,s=1279,op=xor,m=2^16)", 1279, 1 << 16,
                   [](auto x) { return x(418) ^ x(1279); });
  ExpectRecurrence("additive", 5, 99991, [](auto x) { return x(1) + x(5); });
  // A sum of products that only just fits a word, and one that does not.
  for (const uint64_t a : {uint64_t{1} << 31, uint64_t{3} << 30}) {
    ExpectRecurrence(absl::StrCat("mrg(a=[", a, ",2^31],c=9,m=2^32-5)"), 2, 4294967291,
                     [a](auto x) { return a * x(1) + (x(2) << 31) + 9; });
  }
  ExpectRecurrence("mrg(a=[3,0,-1],c=5,m=2^64-59)", 3, prime,
                   [&](auto x) { return 3 * x(1) + prime - x(3) + 5; });
}

TEST(ModularAnswers, CombinationsJoinTheirParts) {
  const auto part = [](const std::string& spec, uint64_t x0) {
    return BitsAt(EngineFor({spec, "", {x0}}), {.position = 77}, 600);
  };
  const auto joined = [](const std::string& spec, std::vector<uint64_t> seeds) {
    return BitsAt(EngineFor({spec, "", std::move(seeds)}), {.position = 77}, 600);
  };
  std::vector<uint64_t> expected = part("minstd", 1);
  std::ranges::transform(expected, part("randu", 3), expected.begin(), std::bit_xor());
  EXPECT_EQ(joined("combined(of=[minstd,randu],op=xor)", {1, 3}), expected);
  EXPECT_EQ(
      joined("combined(of=[lcg(a=171,m=30269),lcg(a=172,m=30307),lcg(a=170,m=30323)])", {1, 2, 3}),
      joined("wichmann_hill", {1, 2, 3}));
}

}  // namespace
}  // namespace headwater::core
