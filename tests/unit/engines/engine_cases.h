// The seeds over which the engine-wide tests run, and short ways to read from them.
#pragma once

#include <cstdint>
#include <ostream>
#include <stdexcept>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/streams/seed.h"

namespace headwater::core {

// Throws, which fails the test, if the definition is refused.
inline Seed SeedFor(const SeedDefinition& definition) {
  absl::StatusOr<Seed> seed = Seed::Make("test", definition);
  if (!seed.ok()) throw std::runtime_error(seed.status().ToString());
  return *std::move(seed);
}

inline EnginePtr EngineFor(const SeedDefinition& definition) {
  return SeedFor(definition).engine();
}

// Numbers in one position: a quasi-random point has several.
inline size_t WidthOf(const EnginePtr& engine) {
  return std::max<size_t>(1, engine->traits().dimension);
}

inline std::vector<uint64_t> BitsAt(const EnginePtr& engine, const Address& address, size_t count,
                                    Path path = Path::kVector) {
  std::vector<uint64_t> bits(count);
  engine->At(address, path)->Bits(bits);
  return bits;
}

inline std::vector<double> UniformsAt(const EnginePtr& engine, const Address& address, size_t count,
                                      Path path = Path::kVector) {
  std::vector<double> uniforms(count * WidthOf(engine));
  engine->At(address, path)->Uniforms(uniforms);
  return uniforms;
}

struct EngineCase {
  std::string Label() const { return like.empty() ? engine : absl::StrCat(engine, " like ", like); }
  SeedDefinition Definition(int value = 42, std::string spacing = "") const {
    return {engine, absl::StrCat(value), {}, like, std::move(spacing)};
  }
  friend void PrintTo(const EngineCase& shown, std::ostream* out) { *out << shown.Label(); }

  std::string engine;
  std::string like = {};
  bool is_example = true;
};

// Each entry's example under each of its conventions, and parameters that take other code paths.
inline std::vector<EngineCase> AllEngineCases() {
  std::vector<EngineCase> cases;
  for (const EngineEntry& entry : Engines()) {
    const std::string spec(entry.example.empty() ? entry.name : entry.example);
    cases.push_back({spec});
    for (const Like like : entry.likes) cases.push_back({spec, std::string(Name(like))});
  }
  for (const char* spec : {
           "lcg(a=13891176665706064842,m=2^64-59,output=midpoint)",
           "lcg(a=3141592621,c=1,m=10000000000,output=over_m_minus_1)",
           "lcg(a=25214903917,c=11,m=2^48,output=midpoint)",
           "mrg(a=[1403580,-810728],c=7,m=2^61-1)",
           "fibonacci(r=55,s=24,op=subtract,m=1000000000)",
           "fibonacci(op=multiply,m=2^64)",
           "fibonacci(r=103,s=250,op=xor)",
           "combined(of=[pcg64,minstd],op=xor)",
           "combined(of=[mrg32k3a,wichmann_hill,philox4x32])",
           "sfmt(exponent=607)",
           "sobol(dimension=3,randomise=owen)",
           "sobol(dimension=3,randomise=shift)",
           "halton(dimension=3,randomise=owen)",
           "faure(dimension=3,randomise=shift)",
           "lattice(n=832040,vector=[1,514229],randomise=shift)",
       }) {
    cases.push_back({.engine = spec, .is_example = false});
  }
  return cases;
}

}  // namespace headwater::core
