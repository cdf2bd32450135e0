#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <bit>
#include <random>
#include <sstream>
#include <string>
#include <vector>

#include "core/engines/layout.h"
#include "core/streams/seed.h"
#include "tests/unit/binary_engines/each_target.h"

namespace headwater::core {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using Words = std::vector<uint64_t>;

EnginePtr EngineOf(const SeedDefinition& definition) {
  return Seed::Make("binary", definition).value().engine();
}

std::string RefusalOf(const SeedDefinition& definition) {
  return std::string(Seed::Make("binary", definition).status().message());
}

Words BitsAt(const EnginePtr& engine, Address address, size_t count, Path path = Path::kVector) {
  Words bits(count);
  engine->At(address, path)->Bits(bits);
  return bits;
}

double UniformAt(const EnginePtr& engine, uint64_t position) {
  double u = -1;
  engine->At({.position = position}, Path::kVector)->Uniforms({&u, 1});
  return u;
}

std::vector<std::string> BinarySpecs() {
  std::vector<std::string> specs;
  for (const EngineEntry& entry : BinaryEngines()) {
    specs.emplace_back(entry.example.empty() ? entry.name : entry.example);
  }
  for (const int exponent : {607, 1279, 2281, 4253, 11213, 44497, 86243, 132049, 216091}) {
    specs.push_back("sfmt(exponent=" + std::to_string(exponent) + ")");
  }
  specs.emplace_back("tausworthe(r=418,q=1279,bits=17)");
  return specs;
}

// From GSL 2.7.1 (taus88, lfsr113, tt800), Boost 1.74 (Mersenne Twisters), Apache Commons RNG
// (WELL), OpenJDK 17 (xoshiro) and the authors' SFMT 1.5.3.
TEST(BinaryEngines, GiveTheOutputsOfOtherImplementations) {
  const struct {
    const char* engine;
    const char* seed;
    uint64_t position;
    uint64_t bits;
  } answers[] = {
      {"taus88", "1", 0, 802792108U},
      {"taus88", "1", 1000000, 1022332811U},
      {"lfsr113", "1", 0, 3484351685U},
      {"lfsr113", "1", 1000000, 2414839666U},
      {"tt800", "0", 0, 3169973338U},
      {"tt800", "0", 1000000, 3438925400U},
      {"mt19937", "5489", 0, 3499211612U},
      {"mt19937", "5489", UINT64_MAX, 2381927529U},
      {"mt19937_64", "5489", 0, 14514284786278117030U},
      {"mt19937_64", "5489", UINT64_MAX, 17435802429685352618U},
      {"well512a", "5489", 1000000, 2792224592U},
      {"well1024a", "5489", 1000000, 1972007166U},
      {"well19937a", "5489", 1000000, 775797795U},
      {"well19937c", "5489", 1000000, 3102944547U},
      {"well44497a", "5489", 1000000, 2797152560U},
      {"well44497b", "5489", 1000000, 775764272U},
      {"xoshiro256pp", "0", 0, 5987356902031041503U},
      {"xoshiro256pp", "42", 1000000, 2375942207742034070U},
      {"sfmt(exponent=607)", "1234", 1000000, 2614471887U},
      {"sfmt(exponent=1279)", "1234", 1000000, 4012784483U},
      {"sfmt(exponent=2281)", "1234", 1000000, 2123280421U},
      {"sfmt(exponent=4253)", "1234", 1000000, 2987089392U},
      {"sfmt(exponent=11213)", "1234", 1000000, 4084387093U},
      {"sfmt(exponent=19937)", "1234", 1000000, 369867055U},
      {"sfmt(exponent=44497)", "1234", 1000000, 1139812323U},
      {"sfmt(exponent=86243)", "1234", 1000000, 3966555779U},
      {"sfmt(exponent=132049)", "1234", 1000000, 1660481056U},
      {"sfmt(exponent=216091)", "1234", 1000000, 1959404638U},
  };
  for (const auto& answer : answers) {
    const EnginePtr engine = EngineOf({answer.engine, answer.seed, {}, "reference"});
    for (const Path path : {Path::kVector, Path::kScalar}) {
      EXPECT_EQ(BitsAt(engine, {.position = answer.position}, 1, path)[0], answer.bits)
          << answer.engine << " at " << answer.position;
    }
  }
}

// From OpenJDK 17: two leaps, three jumps and 10000 outputs.
TEST(BinaryEngines, XoshiroStreamsAreTheAuthorsJumps) {
  EXPECT_THAT(BitsAt(EngineOf({"xoshiro256pp", "42", {}, "reference"}), {2, 3, 10000}, 2),
              ElementsAre(6785587978085280883U, 2539301581292216855U));
}

// From the authors' SFMT_jump, 2^66 outputs on.
TEST(BinaryEngines, SfmtJumpsAsTheAuthorsDo) {
  const EnginePtr engine = EngineOf({"sfmt", "1234", {}, "reference", "18446744073709551616"});
  EXPECT_THAT(BitsAt(engine, {.stream = 4}, 2), ElementsAre(3445118285, 1965620147));
}

// From CPython 3.11 and R 4.2.2.
TEST(BinaryEngines, Mt19937FollowsPythonAndR) {
  EXPECT_EQ(UniformAt(EngineOf({"mt19937", "42", {}, "python"}), 0), 0x1.4762f307200c5p-1);
  EXPECT_EQ(UniformAt(EngineOf({"mt19937", "-42", {}, "python"}), 1), 0x1.99c6b5eeb2060p-6);
  EXPECT_EQ(UniformAt(EngineOf({"mt19937", "18446744073709551621", {}, "python"}), 0),
            0x1.056a876df9621p-1);
  EXPECT_EQ(UniformAt(EngineOf({"mt19937", "42", {}, "r"}), 10000), 0x1.0e89163p-1);
  EXPECT_EQ(UniformAt(EngineOf({"mt19937", "-7", {}, "r"}), 0), 0x1.4e54aadcp-2);
}

TEST(BinaryEngines, EachConventionServesAZeroWordInItsOwnWay) {
  Words state(625);  // Its index is 0, and tempering keeps a zero.
  state[10] = 1;
  const auto first = [&](const char* like) {
    return UniformAt(EngineOf({"mt19937", "", state, like}), 0);
  };
  EXPECT_EQ(first(""), 0x1p-33);
  EXPECT_EQ(first("reference"), 0);
  EXPECT_EQ(first("python"), 0);
  EXPECT_EQ(first("r"), 0.5 * 2.328306437080797e-10);
}

#ifdef __GLIBCXX__
template <typename Twister>
void ExpectToResume(const char* name) {
  Twister twister(7);
  twister.discard(1001);
  std::stringstream text;
  text << twister;
  Words state;
  for (uint64_t word = 0; text >> word;) state.push_back(word);
  const EnginePtr engine = EngineOf({name, "", state});
  for (const uint64_t word : BitsAt(engine, {}, 2000)) ASSERT_EQ(word, twister());
  twister.discard(400000);
  EXPECT_EQ(BitsAt(engine, {.position = 402000}, 1)[0], twister());
}

TEST(BinaryEngines, TwistersResumeAStateSavedByTheStandardLibrary) {
  ExpectToResume<std::mt19937>("mt19937");
  ExpectToResume<std::mt19937_64>("mt19937_64");
}
#endif

// The distance is one at which even the largest SFMT jumps, and is no multiple of a step's outputs.
TEST(BinaryEngines, JumpingEqualsStepping) {
  constexpr uint64_t kChunk = 100003;
  constexpr uint64_t kChunks = 141;
  for (const std::string& spec : BinarySpecs()) {
    const EnginePtr engine = EngineOf({spec});
    const std::unique_ptr<Generator> generator = engine->At({}, Path::kVector);
    Words stepped(kChunk);
    for (uint64_t chunk = 0; chunk <= kChunks; ++chunk) generator->Bits(stepped);
    EXPECT_TRUE(BitsAt(engine, {.position = kChunks * kChunk}, kChunk) == stepped) << spec;
  }
}

TEST(BinaryEngines, StreamsAreASpacingApartWhateverWasReadBefore) {
  for (const SeedDefinition& whole :
       std::vector<SeedDefinition>{{"sfmt(exponent=1279)", "1"},
                                   {"mt19937", "1", {}, "python"},
                                   {"tausworthe(r=418,q=1279,bits=17)", "1"},
                                   {"taus88", "1"}}) {
    SeedDefinition cut = whole;
    cut.spacing = "1000003";
    const EnginePtr engine = EngineOf(cut);
    for (uint64_t read = 0; read < 45; ++read) {
      const uint64_t stream = read / 2 % 20;
      EXPECT_EQ(BitsAt(engine, {stream, 0, read}, 9),
                BitsAt(EngineOf(whole), {.position = stream * 1000003 + read}, 9))
          << whole.engine << " " << read;
    }
  }
}

TEST(BinaryEngines, VectorCodeEqualsScalarOnEveryInstructionSet) {
  for (const std::string& spec : BinarySpecs()) {
    const EnginePtr engine = EngineOf({spec});
    const Words expected = BitsAt(engine, {.position = 13}, 20000, Path::kScalar);
    ForEachTarget(
        [&] { EXPECT_TRUE(BitsAt(engine, {.position = 13}, 20000) == expected) << spec; });
  }
}

TEST(BinaryEngines, VectorUniformsEqualScalarOnEveryInstructionSet) {
  Words state(625);  // Its first outputs are zeros.
  state[10] = 1;
  for (const char* like : {"", "reference"}) {
    const EnginePtr engine = EngineOf({"mt19937", "", state, like});
    const auto bytes = [&](Path path) {
      std::vector<double> uniforms(200003);
      engine->At({.position = 1}, path)->Uniforms(uniforms);
      return std::string(reinterpret_cast<char*>(uniforms.data()), 8 * uniforms.size());
    };
    const std::string expected = bytes(Path::kScalar);
    ForEachTarget([&] { EXPECT_TRUE(bytes(Path::kVector) == expected) << like; });
  }
}

// At a power of two, a component's streams would obey its own trinomial and XOR to zero.
TEST(BinaryEngines, CombinedTauswortheDistancesAreNoPowerOfTwoInAnyComponent) {
  for (const auto& degrees : {std::vector{31, 29, 28}, std::vector{31, 29, 28, 25}}) {
    Cycle cycle = {.period = 1};
    for (const int k : degrees) cycle.period = cycle.period * ((uint64_t{1} << k) - 1);
    const Layout layout = LayOut(cycle, {}).value();
    for (const Steps& distance : {layout.stream_distance, layout.substream_distance}) {
      if (distance == Steps()) continue;
      for (const int k : degrees) EXPECT_GT(std::popcount(distance % ((uint64_t{1} << k) - 1)), 4);
    }
  }
}

// The example of Law and Kelton, Simulation Modeling and Analysis, section 7.3.
TEST(Tausworthe, GivesTheTextbooksNumbers) {
  const std::string spec = "tausworthe(r=3,q=5,bits=4)";
  const EnginePtr engine = EngineOf({spec, "", {1, 1, 1, 1, 1}, "reference", "none"});
  EXPECT_THAT(BitsAt(engine, {}, 7), ElementsAre(15, 8, 13, 13, 4, 2, 5));
  EXPECT_EQ(UniformAt(engine, 1), 0.5);
  EXPECT_TRUE(engine->traits().cycle == 31);
  EXPECT_EQ(BitsAt(EngineOf({spec, "31", {}, "reference"}), {}, 7), BitsAt(engine, {}, 7));
}

TEST(Tausworthe, EqualsItsDefinitionBitByBit) {
  for (const auto& [r, q, width] : std::vector<std::array<size_t, 3>>{
           {1, 2, 1}, {1, 5, 3}, {2, 8, 7}, {3, 31, 32}, {1, 63, 53}, {38, 89, 64}}) {
    Words bits(q);
    for (size_t i = 0; i < q; ++i) bits[i] = i == 0 ? 1 : Mix64(i) % 2;
    const EnginePtr engine = EngineOf(
        {absl::StrCat("tausworthe(r=", r, ",q=", q, ",bits=", width, ")"), "", bits, "", "none"});
    constexpr size_t kFirst = 9001;
    Words fields(kFirst + 600);
    for (size_t i = 0; i < fields.size() * width; ++i) {
      if (i >= q) bits.push_back(bits[i - r] ^ bits[i - q]);
      fields[i / width] = fields[i / width] << 1 | bits[i];
    }
    EXPECT_TRUE(BitsAt(engine, {}, fields.size()) == fields) << q;
    EXPECT_EQ(BitsAt(engine, {.position = kFirst}, 600),
              Words(fields.begin() + kFirst, fields.end()));
  }
}

TEST(Tausworthe, KnowsItsPeriod) {
  const auto cycle = [](const char* spec, const char* seed) {
    return static_cast<uint64_t>(
        EngineOf({spec, seed, {}, "reference", "none"})->traits().cycle.value_or(0));
  };
  EXPECT_EQ(cycle("tausworthe(r=1,q=4,bits=3)", "1"), 5);   // 15 bits, three at a time.
  EXPECT_EQ(cycle("tausworthe(r=1,q=5,bits=2)", "1"), 21);  // Factors of degrees 2 and 3.
  EXPECT_EQ(cycle("tausworthe(r=1,q=5,bits=2)", "27"), 3);  // 110 110 ...
  EXPECT_EQ(cycle("tausworthe(r=3,q=28,bits=15)", "1"), ((1 << 28) - 1) / 15);
}

// The primitive trinomials are those of Zierler and Brillhart (1968).
TEST(Tausworthe, RefusesALongLagWhosePeriodIsUnknown) {
  EXPECT_THAT(RefusalOf({"tausworthe(r=1,q=31)"}), HasSubstr("3, 6, 7, 13, 18, 24, 25, 28;"));
  // x^28 + x + 1 is irreducible and not primitive.
  EXPECT_THAT(RefusalOf({"tausworthe(r=1,q=28)"}), HasSubstr("be 3, 9, 13, 15, 19, 25;"));
  EXPECT_THAT(RefusalOf({"tausworthe(r=1,q=32)"}), HasSubstr("no r does"));
  EXPECT_THAT(RefusalOf({"tausworthe(r=1,q=521)"}), HasSubstr("primitive"));
  EXPECT_THAT(RefusalOf({"tausworthe(r=27,q=98)"}),
              HasSubstr("tausworthe.q: must be from 2 to 64"));
  EXPECT_THAT(RefusalOf({"tausworthe(r=5,q=5)"}), HasSubstr("tausworthe.r: must be from 1 to"));
}

TEST(BinaryEngines, RefuseStatesThatFallToZero) {
  Words twister(624);
  twister.front() = 0x7FFFFFFF;  // Bits that the recurrence never reads.
  EXPECT_THAT(RefusalOf({"mt19937", "", twister}), HasSubstr("all zero"));
  EXPECT_THAT(RefusalOf({"well19937c", "", Words(twister.rbegin(), twister.rend())}),
              HasSubstr("all zero"));
  twister.front() = 0x80000000;
  EXPECT_EQ(RefusalOf({"mt19937", "", twister}), "");
  EXPECT_THAT(RefusalOf({"xoshiro256pp", "", Words(4)}), HasSubstr("all zero"));
  EXPECT_THAT(RefusalOf({"sfmt", "", Words(624)}), HasSubstr("all zero"));
  EXPECT_THAT(RefusalOf({"tausworthe(r=3,q=5)", "", Words(5)}), HasSubstr("all zero"));
  EXPECT_THAT(RefusalOf({"lfsr113", "", {2, 8, 16, 127}}), HasSubstr("number 4 must be from 128"));
}

TEST(BinaryEngines, RefuseOtherBadInput) {
  EXPECT_THAT(RefusalOf({"sfmt(exponent=1000)"}), HasSubstr("must be one of 607, 1279,"));
  EXPECT_THAT(RefusalOf({"mt19937", "4294967296", {}, "reference"}), HasSubstr("seed: "));
  EXPECT_THAT(RefusalOf({"mt19937", "", {}, "python"}), HasSubstr("needs --seed"));
  EXPECT_THAT(RefusalOf({"mt19937", "", Words(625, 625)}), HasSubstr("from 0 to 624; got 625"));
  EXPECT_THAT(RefusalOf({"tt800", "", Words(25, uint64_t{1} << 32)}), HasSubstr("number 1 must"));
}

// SFMT's outputs are its state, and half of these fail the authors' parity check.
TEST(BinaryEngines, SfmtResumesAnyStateOnItsWay) {
  const EnginePtr engine = EngineOf({"sfmt(exponent=607)"});
  for (uint64_t position = 0; position < 80; position += 4) {
    const Words state = BitsAt(engine, {.position = position}, 20);
    EXPECT_EQ(BitsAt(EngineOf({"sfmt(exponent=607)", "", state}), {}, 8),
              BitsAt(engine, {.position = position + 20}, 8));
  }
}

// Found by Gaussian elimination: the parity of this state is even at every step.
TEST(BinaryEngines, SfmtRefusesAStateOnAShortCycle) {
  const Words state = {0x00000000, 0x00000000, 0x00000000, 0x00000200, 0x00000000,
                       0x00000000, 0x00000000, 0x00100001, 0x00000000, 0x02000000,
                       0x00800000, 0x00000000, 0x00000000, 0x00010000, 0x00000010,
                       0x00000000, 0x00000200, 0x08000000, 0x00000000, 0x00000000};
  EXPECT_THAT(RefusalOf({"sfmt(exponent=607)", "", state}), HasSubstr("short cycles"));
}

}  // namespace
}  // namespace headwater::core
