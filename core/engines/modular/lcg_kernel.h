// Uniforms of an LCG modulo a power of two, in vector lanes.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace headwater::core::masked_lcg {

inline constexpr size_t kRun = 32;

// The value i + 1 steps after x is (a[i] x + c[i]) & mask, so none of a run waits for another.
struct Run {
  constexpr uint64_t Value(uint64_t x, size_t i) const { return (a[i] * x + c[i]) & mask; }

  std::array<uint64_t, kRun> a;
  std::array<uint64_t, kRun> c;
  uint64_t mask;
};

// Fills whole runs with (value + offset) / m, kept below 1, and gives the last value.
uint64_t VectorUniforms(const Run& run, uint64_t x, double offset, std::span<double> out);

}  // namespace headwater::core::masked_lcg
