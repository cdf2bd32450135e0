#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace headwater::server {

// Each value is one bit: whether it lies above a cut.
struct SideCounts {
  static constexpr int kLags = 3;

  uint64_t values = 0;
  uint64_t above = 0;
  // At lags 1 to kLags, the pairs that lie on different sides.
  std::array<uint64_t, kLags> changes = {};
  uint64_t recent = 0;  // The latest bits, the newest on top, so that pairs span draws.
};

void CountSides(std::span<const double> values, double cut, SideCounts& counts);
void CountSides(std::span<const float> values, float cut, SideCounts& counts);
void CountSides(std::span<const int64_t> values, int64_t cut, SideCounts& counts);

}  // namespace headwater::server
