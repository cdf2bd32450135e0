// What the monitor adds to a draw of normals on the request path, beside the draw alone.
#include <benchmark/benchmark.h>

#include <cstdlib>
#include <filesystem>
#include <vector>

#include "core/laws/catalogue.h"
#include "server/monitor/monitor.h"

namespace headwater::server {
namespace {

void DrawNormals(benchmark::State& state, Ledger& ledger) {
  const auto monitor =
      Monitor::Start(ledger, {.cpu_budget = 0, .enabled = state.range(1) != 0}).value();
  const auto stream = std::make_shared<const Stream>(
      Stream{.seed = core::Seed::Make("benchmark").value(), .name = "benchmark/0"});
  const auto law = std::make_shared<const std::string>("normal");
  const core::Sampler sampler =
      core::Sampler::Make(stream->seed.engine(), core::MakeLaw(*law).value()).value();
  std::vector<double> room(state.range(0));
  const std::span<std::byte> values = std::as_writable_bytes(std::span(room));
  core::Range range{.variates = room.size()};
  for ([[maybe_unused]] auto round : state) {
    range.first.position = static_cast<uint64_t>(range.next_position);
    range.next_position += room.size();
    benchmark::DoNotOptimize(monitor->Admit(*stream));
    sampler.FillAt(range.first, values);
    benchmark::DoNotOptimize(monitor->Observe({stream, sampler, law, range, values}));
  }
  state.SetItemsProcessed(state.iterations() * state.range(0));
}

void Observe(benchmark::State& state) {
  std::string folder = std::filesystem::temp_directory_path() / "headwater-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) return state.SkipWithError("no temporary folder");
  DrawNormals(state, *Ledger::Open(folder + "/ledger.db").value());
  std::filesystem::remove_all(folder);
}

BENCHMARK(Observe)->ArgNames({"values", "monitor"})->ArgsProduct({{1000, 32768}, {0, 1}});

}  // namespace
}  // namespace headwater::server
