// Weak engines fail from few values, whatever their parameters, and the others pass.
#include <map>

#include "core/statistics/interleave.h"
#include "core/statistics/long_sample.h"
#include "tests/unit/statistics/samples.h"

namespace headwater::statistics {
namespace {

core::EnginePtr EngineOf(const std::string& spec, const std::string& spacing = "") {
  return core::Seed::Make("engines", {.engine = spec, .spacing = spacing}).value().engine();
}

double LeastBound(std::span<const Result> results) {
  return std::ranges::min(results, {}, &Result::p_bound).p_bound;
}

double BoundOn(const std::vector<double>& values, const core::Engine& engine,
               const std::vector<std::string>& tests) {
  const Options options{.only = tests, .critical_values = false};
  return LeastBound(RunBattery({values, engine.traits().uniform_step}, options).value());
}

std::vector<Result> LongResults(const core::Engine& engine, uint64_t size) {
  LongSample sample(size, engine.traits().uniform_step);
  const auto generator = engine.At({}, core::Path::kVector);
  std::vector<double> piece(1 << 14);
  for (uint64_t done = 0; done < size; done += piece.size()) {
    generator->Uniforms(piece);
    sample.Add(piece);
  }
  return sample.Finish();
}

void ExpectFailure(const std::string& spec, const std::string& test, size_t size = 4096) {
  const core::EnginePtr engine = EngineOf(spec);
  EXPECT_LT(BoundOn(UniformsOf(*engine, size), *engine, {test}), 1e-30) << spec << " " << test;
}

TEST(Engines, LaggedGeneratorsFail) {
  for (const char* parameters :
       {"r=3,s=31,op=add,m=2^32", "r=607,s=273,op=add,m=2^64", "r=24,s=55,op=subtract,m=1000000000",
        "r=55,s=24,op=subtract,m=5", "r=103,s=250,op=xor,m=2^32", "r=418,s=1279,op=xor,m=2^64",
        "r=24,s=55,op=multiply,m=2^48", "r=5,s=17,op=multiply,m=2^32,output=over_m"}) {
    ExpectFailure(std::string("fibonacci(") + parameters + ")", "lagged_relation");
  }
}

TEST(Engines, CongruentialGeneratorsFail) {
  for (const char* spec : {"lcg(a=25214903917,c=11,m=2^48)", "lcg(a=302875106592253,m=2^59)",
                           "lcg(a=6364136223846793005,c=1442695040888963407,m=2^64)"}) {
    ExpectFailure(spec, "hyperplanes");
    ExpectFailure(spec, "decimated");
    ExpectFailure(spec, "low_bits", 1 << 18);
  }
  for (const char* spec :
       {"lcg(a=13891176665706064842,m=18446744073709551557)", "mrg(a=[-1,26403],m=2^31-1)",
        "ecuyer1988", "wichmann_hill", "combined(of=[minstd,lcg(a=69069,c=1,m=2^32)])"}) {
    ExpectFailure(spec, "hyperplanes");
  }
  ExpectFailure("mrg(a=[2001982722,1412284257,1155380217,1668339922],m=2^31-1)", "hyperplanes",
                1 << 16);
}

TEST(Engines, AShiftRegisterFailsByItsWeights) {
  ExpectFailure("tausworthe(r=15,q=127,bits=31)", "hamming_weights", 1 << 17);
}

TEST(Engines, StripsShowALattice) {
  std::vector<Result> results = LongResults(*EngineOf("lcg(a=25214903917,c=11,m=2^48)"), 1 << 23);
  std::erase_if(results, [](const Result& result) { return result.test != "birthday_spacings"; });
  ASSERT_EQ(results.size(), 2U);
  for (const Result& result : results) EXPECT_LT(result.p_bound, 1e-30) << result.variant;
}

double PairBound(const core::Engine& engine) {
  const std::vector<core::Address> starts = {{.stream = 0}, {.stream = 1}};
  return BoundOn(Interleave(engine, starts, 2048), engine,
                 {"pair_correlation", "pair_difference", "pair_planes", "pair_overlap"});
}

TEST(Engines, StreamsAtABadSpacingFailAsAPair) {
  const std::map<std::string, std::string> spacings = {
      {"ecuyer1988", "1152921324218225919"},
      {"combined(of=[lcg(a=25214903917,c=11,m=2^48),"
       "lcg(a=6364136223846793005,c=1442695040888963407,m=2^64)])",
       "3458764513820540928"}};
  for (const auto& [spec, spacing] : spacings) {
    EXPECT_LT(PairBound(*EngineOf(spec, spacing)), 1e-100) << spec;
    EXPECT_GT(PairBound(*EngineOf(spec)), 1e-6) << spec;
  }
}

// With under 1,000 results, sound engines fail this with chance 1e-3 at most.
void ExpectAllButWeakEnginesPassAlone(uint64_t long_size) {
  for (const core::EngineEntry& entry : core::Engines()) {
    if (entry.grade != core::Grade::kStrong && entry.grade != core::Grade::kFair) continue;
    const core::EnginePtr engine =
        EngineOf(std::string(entry.example.empty() ? entry.name : entry.example));
    EXPECT_GT(BoundOn(UniformsOf(*engine, 1 << 16), *engine,
                      {"decimated", "lagged_relation", "hyperplanes"}),
              1e-6)
        << entry.name;
    for (const Result& result : LongResults(*engine, long_size)) {
      EXPECT_GT(result.p_value, 1e-6) << entry.name << " " << result.test << " " << result.variant;
    }
  }
}

TEST(Engines, AllButWeakOnesPass) { ExpectAllButWeakEnginesPassAlone(1 << 18); }

// The long form takes about half a minute.
TEST(Engines, DISABLED_AllButWeakOnesPassAtLength) { ExpectAllButWeakEnginesPassAlone(1 << 26); }

}  // namespace
}  // namespace headwater::statistics
