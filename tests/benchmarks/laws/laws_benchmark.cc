// The speed of every law in process, on one core with the default engine.
//
//   draw/SPEC        values a second through the sampler; draw/uniform is the engine alone
//   transform/SPEC   the same without the engine
//   new/COUNT/SPEC   the time to make a law whose parameters were never seen, and draw COUNT values
//   peer/...         the C++ standard library on std::mt19937_64, in the same run
#include <benchmark/benchmark.h>

#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/laws/catalogue.h"
#include "core/streams/sampler.h"
#include "core/streams/seed.h"

namespace headwater::core {
namespace {

constexpr size_t kValuesPerDraw = 1 << 14;

Sampler SamplerOf(const std::string& spec) {
  static const EnginePtr kEngine = Seed::Make("benchmark").value().engine();
  return Sampler::Make(kEngine, MakeLaw(spec).value()).value();
}

void Draw(benchmark::State& state, const std::string& spec) {
  const Sampler sampler = SamplerOf(spec);
  const size_t variates = 1 + (kValuesPerDraw - 1) / sampler.width();
  std::vector<uint64_t> out(variates * sampler.width());
  Address next;
  sampler.FillAt(next, std::as_writable_bytes(std::span(out)));  // Builds any table.
  for ([[maybe_unused]] auto iteration : state) {
    next.position += variates * sampler.positions();
    sampler.FillAt(next, std::as_writable_bytes(std::span(out)));
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(out.size()));
}

// In blocks that stay in the first-level cache, as the sampler's do.
void Transform(benchmark::State& state, const std::string& spec) {
  constexpr size_t kBlock = 512;
  std::vector<double> uniforms(4 * kValuesPerDraw);
  SamplerOf("uniform").FillAt({}, std::as_writable_bytes(std::span(uniforms)));
  const LawPtr law = MakeLaw(spec).value();
  std::vector<double> out(kBlock);
  for ([[maybe_unused]] auto iteration : state) {
    for (size_t done = 0; done < uniforms.size(); done += kBlock) {
      law->Transform({.variates = kBlock, .uniforms = {&uniforms[done], kBlock}, .reals = out});
      benchmark::ClobberMemory();
    }
  }
  state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(uniforms.size()));
}

// The core keeps no law, so each one made here is new to it.
void NewParameters(benchmark::State& state, const std::string& spec, size_t count) {
  std::vector<uint64_t> out(count);
  for ([[maybe_unused]] auto iteration : state) {
    SamplerOf(spec).FillAt({}, std::as_writable_bytes(std::span(out)));
    benchmark::ClobberMemory();
  }
}

template <typename Distribution>
void AddPeer(const std::string& name, Distribution distribution) {
  const auto run = [distribution](benchmark::State& state) mutable {
    std::mt19937_64 engine;
    for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(distribution(engine));
    state.SetItemsProcessed(state.iterations());
  };
  benchmark::RegisterBenchmark(("peer/" + name).c_str(), run);
}

void AddBenchmarks() {
  for (const LawEntry& entry : Laws()) {
    for (const absl::string_view spec : entry.examples) {
      benchmark::RegisterBenchmark(absl::StrCat("draw/", spec).c_str(), Draw, std::string(spec));
    }
  }
  for (const char* spec : {"normal", "exponential", "gamma(shape=2.5)", "beta(a=2,b=5)",
                           "student_t(df=5)", "lognormal"}) {
    benchmark::RegisterBenchmark(absl::StrCat("transform/", spec).c_str(), Transform, spec);
  }
  // Common laws, and the dearest that are known.
  for (const char* spec : {"normal(mean=1,sd=2)",
                           "gamma(shape=2.5)",
                           "beta(a=2,b=5)",
                           "student_t(df=5)",
                           "truncated(of=gamma(shape=2.5),low=1)",
                           "gamma(shape=1e6)",
                           "gamma(shape=0.001)",
                           "beta(a=0.01,b=0.01)",
                           "beta(a=0.001,b=0.001)",
                           "beta(a=1e-4,b=1e-4)",
                           "beta(a=1e-49,b=1e-40)",
                           "f(df1=0.001,df2=1e6)",
                           "student_t(df=0.001)",
                           "rejection(x=[-1,0,1,2],density=[0,3,1,1],envelope=normal(mean=0.5))",
                           "poisson(mean=30)",
                           "poisson(mean=5e5)",
                           "poisson(mean=1e12)",
                           "binomial(n=2^62,p=0.3)",
                           "negative_binomial(n=100,p=1e-16)",
                           "hypergeometric(good=1e15,bad=3e15,draws=1e12)"}) {
    for (const size_t count : {10, 1000, 1'000'000}) {
      benchmark::RegisterBenchmark(absl::StrCat("new/", count, "/", spec).c_str(), NewParameters,
                                   spec, count)
          ->Unit(benchmark::kMillisecond);
    }
  }
  AddPeer("normal", std::normal_distribution<double>());
  AddPeer("exponential", std::exponential_distribution<double>());
  AddPeer("gamma(shape=2.5)", std::gamma_distribution<double>(2.5));
  AddPeer("student_t(df=5)", std::student_t_distribution<double>(5));
  AddPeer("poisson(mean=30)", std::poisson_distribution<int>(30));
}

}  // namespace
}  // namespace headwater::core

int main(int argc, char** argv) {
  headwater::core::AddBenchmarks();
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 1;
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
