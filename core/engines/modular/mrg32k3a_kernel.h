// MRG32k3a's two components, and the recurrence at a longer stride that fills vector lanes.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace headwater::core::mrg32k3a {

// x[n] = (a[0] x[n-1] + a[1] x[n-2] + a[2] x[n-3]) mod m.
struct Component {
  int64_t m;
  std::array<int64_t, 3> a;

  // From the last three values, oldest first. Adding m 2^21 keeps the sum above zero.
  constexpr uint64_t Next(const uint64_t* last) const {
    const auto [x3, x2, x1] = std::array{last[0], last[1], last[2]};
    return (a[0] * x1 + a[1] * x2 + a[2] * x3 + (m << 21)) % m;
  }
};

inline constexpr Component kFirst = {4294967087, {0, 1403580, -810728}};
inline constexpr Component kSecond = {4294944443, {527612, 0, -1370589}};

// x[n + kStride] is a weighted sum of x[n], x[n+1] and x[n+2]. This is the least multiple of 8 from
// 32 up at which both components' weights add up to less than 2^32, so that the sum fits a lane.
inline constexpr size_t kStride = 48;
inline constexpr size_t kBlock = 384;

// Of one component: the values before a block, and then the block's.
using Window = std::array<uint64_t, kStride + kBlock>;

// From 1 to m1.
constexpr uint64_t Difference(uint64_t first, uint64_t second) {
  return first - second + (kFirst.m & -uint64_t{first <= second});
}

// Fills both windows after their history, and `bits` with the differences.
void VectorBlock(Window& first, Window& second, std::array<uint64_t, kBlock>& bits);

}  // namespace headwater::core::mrg32k3a
