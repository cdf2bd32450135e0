#pragma once

#include "core/engines/counter/counter_engine.h"

namespace headwater::core {

// Reads `run` consecutive positions from each place in turn.
class ScatteredGenerator final : public Generator {
 public:
  ScatteredGenerator(const CounterEngine& engine, uint64_t stream, Places places, size_t run,
                     Path path)
      : engine_(engine), stream_(stream), places_(places), run_(run), path_(path) {}

  void Bits(std::span<uint64_t> out) override;
  void Uniforms(std::span<double> out) override;

 private:
  static constexpr size_t kAtOnce = 256;

  const CounterEngine& engine_;
  uint64_t stream_;
  Places places_;
  size_t run_;
  Path path_;
  size_t read_ = 0;  // Positions, in all runs together.
};

}  // namespace headwater::core
