// Prints, as a Markdown table, each engine's rate and the cost of reaching an address, beside the
// faster of its counterparts in libstdc++ and GSL. Exits with 1 if a counterpart is faster.
//
//   engines_benchmark [SPEC...]
#include <benchmark/benchmark.h>

#include <algorithm>
#include <ctime>
#include <iostream>
#include <limits>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/streams/seed.h"
#include "tests/benchmarks/engines/peers.h"

namespace headwater::benchmarks {
namespace {

constexpr size_t kBlockValues = 1024;
constexpr size_t kBlocksARound = 256;
constexpr int kRounds = 15;
constexpr int kSeekRounds = 3;

// On the thread's own clock, so that other work on the machine counts for less.
template <typename Work>
double SecondsOf(Work work) {
  const auto now = [] {
    timespec time = {};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  };
  const double start = now();
  work();
  return now() - start;
}

// In values a second.
double RateOf(const FillUniforms& fill, std::span<double> block, size_t blocks) {
  return static_cast<double>(blocks * block.size()) / SecondsOf([&] {
           for (size_t i = 0; i < blocks; ++i) {
             fill(block);
             benchmark::DoNotOptimize(block.data());
             benchmark::ClobberMemory();
           }
         });
}

std::string Duration(double seconds) {
  if (seconds < 1e-3) return absl::StrFormat("%.0f us", std::max(1.0, seconds * 1e6));
  return absl::StrFormat("%.*f ms", seconds < 1e-2 ? 1 : 0, seconds * 1e3);
}

struct Costs {
  double rate = 0;
  double seed = 0;
  double first_seek = 0;  // Includes what an engine works out once.
  double seek = std::numeric_limits<double>::infinity();
  double nearby_seek = std::numeric_limits<double>::infinity();
  const Peer* peer = nullptr;
  double peer_rate = 0;
};

// A far address is the last position of one of the last substreams; a nearby one is up to a million
// positions into the substream just read.
void MeasureSeeks(const core::Engine& engine, Costs& costs) {
  const core::Capacity& capacity = engine.traits().capacity;
  const auto last = [](core::Uint128 count, int back) {
    return static_cast<uint64_t>(count - 1 - back % count);
  };
  std::vector<double> value(std::max(1U, engine.traits().dimension));
  const auto seek = [&](const core::Address& address) {
    return SecondsOf([&] { engine.At(address, core::Path::kVector)->Uniforms(value); });
  };
  for (int round = 0; round < kSeekRounds; ++round) {
    core::Address address = {last(capacity.streams, round), last(capacity.substreams, round),
                             last(capacity.positions, round)};
    const double seconds = seek(address);
    if (round == 0) costs.first_seek = seconds;
    costs.seek = std::min(costs.seek, seconds);
    address.position = std::min<uint64_t>(address.position, 1000000 + round);
    costs.nearby_seek = std::min(costs.nearby_seek, seek(address));
  }
}

// Rounds alternate between the engine and its peers, and the best of each counts.
void MeasureRates(const core::Engine& engine, const std::vector<const Peer*>& peers, Costs& costs) {
  const size_t dimension = std::max(1U, engine.traits().dimension);
  const size_t positions = static_cast<size_t>(std::min<core::Uint128>(
      engine.traits().capacity.positions, (kBlockValues + dimension - 1) / dimension));
  const size_t blocks = static_cast<size_t>(
      std::min<core::Uint128>(engine.traits().capacity.positions / positions, kBlocksARound));
  std::vector<double> block(positions * dimension);
  for (int round = 0; round < kRounds; ++round) {
    const std::unique_ptr<core::Generator> generator = engine.At({}, core::Path::kVector);
    const FillUniforms fill = [&](std::span<double> out) { generator->Uniforms(out); };
    costs.rate = std::max(costs.rate, RateOf(fill, block, blocks));
    for (const Peer* peer : peers) {
      const double rate = RateOf(peer->fill, block, blocks);
      if (rate <= costs.peer_rate) continue;
      costs.peer = peer;
      costs.peer_rate = rate;
    }
  }
}

absl::StatusOr<Costs> MeasureEngine(const std::string& spec, const std::vector<Peer>& all_peers) {
  Costs costs;
  absl::StatusOr<core::Seed> seed;
  costs.seed = SecondsOf([&] { seed = core::Seed::Make("benchmark", {spec}); });
  HW_RETURN_IF_ERROR(seed.status());
  std::vector<const Peer*> peers;
  for (const Peer& peer : all_peers) {
    if (peer.engine == spec) peers.push_back(&peer);
  }
  MeasureSeeks(*seed->engine(), costs);
  MeasureRates(*seed->engine(), peers, costs);
  return costs;
}

// Each engine's example, followed by the other forms of it that have a peer or a cost of their own.
std::vector<std::string> CatalogueSpecs(const std::vector<Peer>& peers) {
  std::vector<std::string> others = {"sfmt(exponent=607)",
                                     "sfmt(exponent=44497)",
                                     "sfmt(exponent=86243)",
                                     "sfmt(exponent=132049)",
                                     "sobol(dimension=32,randomise=shift)",
                                     "sobol(dimension=32,randomise=owen)",
                                     "halton(dimension=4,randomise=owen)"};
  for (const Peer& peer : peers) others.push_back(peer.engine);
  std::vector<std::string> specs;
  for (const core::EngineEntry& entry : core::Engines()) {
    specs.emplace_back(entry.example.empty() ? entry.name : entry.example);
    for (const std::string& spec : others) {
      const bool same_engine = spec.substr(0, spec.find('(')) == entry.name;
      if (same_engine && std::ranges::count(specs, spec) == 0) specs.push_back(spec);
    }
  }
  return specs;
}

int Run(std::vector<std::string> specs) {
  const std::vector<Peer> peers = Peers();
  if (specs.empty()) specs = CatalogueSpecs(peers);
  // The first seed of a process loads the catalogue and the hash.
  bool all_well = core::Seed::Make("warm-up").ok();
  std::cout << "| Engine | Million/s | Counterpart | Ratio | Seed | First jump | Far | Nearby |\n"
            << "|---|--:|---|--:|--:|--:|--:|--:|\n";
  for (const std::string& spec : specs) {
    const absl::StatusOr<Costs> costs = MeasureEngine(spec, peers);
    if (!costs.ok()) {
      std::cerr << costs.status().message() << "\n";
      return 2;
    }
    const bool compared = costs->peer != nullptr;
    std::cout << absl::StrFormat(
        "| `%s` | %.0f | %s | %s | %s | %s | %s | %s |\n", spec, costs->rate / 1e6,
        compared ? costs->peer->name : "",
        compared ? absl::StrFormat("%.2f", costs->rate / costs->peer_rate) : "",
        Duration(costs->seed), Duration(costs->first_seek), Duration(costs->seek),
        Duration(costs->nearby_seek));
    if (costs->rate >= costs->peer_rate) continue;
    std::cerr << spec << " is slower than its counterpart\n";
    all_well = false;
  }
  return all_well ? 0 : 1;
}

}  // namespace
}  // namespace headwater::benchmarks

int main(int argc, char** argv) { return headwater::benchmarks::Run({argv + 1, argv + argc}); }
