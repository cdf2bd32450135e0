#include "core/statistics/engine_windows.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <string>
#include <utility>

#include "core/base/float_environment.h"
#include "core/statistics/interleave.h"

namespace headwater::statistics {
namespace {

constexpr uint64_t kValuesPerTurn = uint64_t{1} << 20;

// Whether uniforms are x/(m-1) with more values of x than the grid has steps. Tests would take 0
// and 1 for half a step each, and so find a sound engine uneven.
bool IsStretchedToOne(const core::EngineTraits& traits) {
  const double step = traits.uniform_step;
  const double grain = step * static_cast<double>(traits.highest_bits);
  return traits.touches_ends && step >= 0x1p-48 && std::abs(grain - std::round(grain)) < step / 4 &&
         (traits.lowest_bits == 0 || grain > 1.5);
}

// Turns x/(m-1) into x/m, and leaves other uniforms as they are.
void PutOnEvenGrid(const core::EngineTraits& traits, std::span<double> uniforms) {
  if (!IsStretchedToOne(traits)) return;
  const auto last = static_cast<double>(traits.highest_bits);
  for (double& u : uniforms) u = std::round(u * last) / (last + 1);
}

double StepOfEvenGrid(const core::EngineTraits& traits) {
  const auto last = static_cast<double>(traits.highest_bits);
  const double step = traits.uniform_step;
  return std::min(IsStretchedToOne(traits) ? std::round(step * last) / (last + 1) : step, 0.5);
}

std::vector<Result> OnlyThoseThatRan(std::vector<Result> results) {
  std::erase_if(results, [](const Result& result) { return !result.ran(); });
  return results;
}

std::vector<Result> TestEngineSample(const core::EngineTraits& traits, std::span<double> uniforms,
                                     std::vector<std::string> names) {
  PutOnEvenGrid(traits, uniforms);
  // The battery refuses only a value outside [0, 1], which no engine's arithmetic can give.
  return OnlyThoseThatRan(
      RunBattery({uniforms, StepOfEvenGrid(traits)},
                 {.only = std::move(names), .lags = {1, 2, 3}, .critical_values = false})
          .value_or(std::vector<Result>()));
}

// A large window gets only the tests that gain from its size.
std::vector<std::string> TestsOfHeldWindow(uint64_t count) {
  std::vector<std::string> names = {"chi_square",   "autocorrelation", "gap",
                                    "bit_balance",  "repeated_block",  "birthday_spacings",
                                    "maximum_of_t", "hamming_weights", "low_bits",
                                    "hyperplanes",  "lagged_relation", "decimated"};
  if (count <= 1 << 16) names.insert(names.end(), {"runs_above_below", "serial", "collision"});
  return names;
}

}  // namespace

WindowTest::WindowTest(const core::Engine& engine, const core::Address& first, uint64_t count)
    : engine_(engine), unread_(count) {
  const core::FloatEnvironment environment;
  generator_ = engine.At(first, core::Path::kVector);
  if (count > kValuesPerTurn) long_sample_.emplace(count, StepOfEvenGrid(engine.traits()));
}

std::optional<std::vector<Result>> WindowTest::TakeTurn() {
  const core::FloatEnvironment environment;
  if (!long_sample_) {
    std::vector<double> uniforms(std::exchange(unread_, 0));
    generator_->Uniforms(uniforms);
    return TestEngineSample(engine_.traits(), uniforms, TestsOfHeldWindow(uniforms.size()));
  }
  constexpr uint64_t kPiece = 4096;  // Stays in the cache.
  std::vector<double> piece;
  for (uint64_t read = 0; read < kValuesPerTurn && unread_ != 0; read += kPiece) {
    piece.resize(std::min(unread_, kPiece));
    generator_->Uniforms(piece);
    PutOnEvenGrid(engine_.traits(), piece);
    long_sample_->Add(piece);
    unread_ -= piece.size();
  }
  if (unread_ != 0) return std::nullopt;
  return OnlyThoseThatRan(long_sample_->Finish());
}

std::vector<Result> TestWindowPair(const core::Engine& engine, const core::Address& first,
                                   const core::Address& second, uint64_t count) {
  const core::FloatEnvironment environment;
  std::vector<double> uniforms = Interleave(engine, std::array{first, second}, count);
  return TestEngineSample(engine.traits(), uniforms,
                          {"pair_correlation", "pair_difference", "pair_planes", "pair_overlap"});
}

}  // namespace headwater::statistics
