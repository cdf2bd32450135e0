#include "core/statistics/interleave.h"

#include "core/base/float_environment.h"

namespace headwater::statistics {

std::vector<double> Interleave(const core::Engine& engine, std::span<const core::Address> starts,
                               size_t rounds) {
  const core::FloatEnvironment environment;
  std::vector<double> all(starts.size() * rounds);
  std::vector<double> one(rounds);
  for (size_t lane = 0; lane < starts.size(); ++lane) {
    engine.At(starts[lane], core::Path::kVector)->Uniforms(one);
    for (size_t round = 0; round < rounds; ++round) all[round * starts.size() + lane] = one[round];
  }
  return all;
}

}  // namespace headwater::statistics
