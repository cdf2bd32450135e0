#include "server/monitor/screen_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/monitor/screen_kernel.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::server::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Takes the low `count` bits of `sides`, the oldest lowest.
HWY_INLINE void AddSides(uint64_t sides, size_t count, SideCounts& counts) {
  const uint64_t mask = ~uint64_t{0} >> (64 - count);
  counts.above += hwy::PopCount(sides);
#pragma GCC unroll 4
  for (int lag = 1; lag <= SideCounts::kLags; ++lag) {
    const uint64_t earlier = sides << lag | counts.recent >> (64 - lag);
    counts.changes[lag - 1] += hwy::PopCount((sides ^ earlier) & mask);
  }
  counts.recent = count == 64 ? sides : counts.recent >> count | sides << (64 - count);
}

template <typename T>
HWY_INLINE void Count(std::span<const T> values, T cut, SideCounts& total) {
  const hn::CappedTag<T, 8> d;
  const auto cuts = hn::Set(d, cut);
  SideCounts counts = total;  // A copy stays in registers.
  counts.values += values.size();
  for (; values.size() >= 64; values = values.subspan(64)) {
    uint64_t sides = 0;
#pragma GCC unroll 16
    for (size_t i = 0; i < 64; i += hn::Lanes(d)) {
      uint8_t bits[8];
      hn::StoreMaskBits(d, hn::Gt(hn::LoadU(d, &values[i]), cuts), bits);
      sides |= uint64_t{bits[0]} << i;
    }
    AddSides(sides, 64, counts);
  }
  if (!values.empty()) {
    uint64_t sides = 0;
    for (size_t i = 0; i < values.size(); ++i) sides |= uint64_t{values[i] > cut} << i;
    AddSides(sides, values.size(), counts);
  }
  total = counts;
}

void CountDoubles(std::span<const double> values, double cut, SideCounts& counts) {
  Count(values, cut, counts);
}

void CountFloats(std::span<const float> values, float cut, SideCounts& counts) {
  Count(values, cut, counts);
}

void CountIntegers(std::span<const int64_t> values, int64_t cut, SideCounts& counts) {
  Count(values, cut, counts);
}

}  // namespace headwater::server::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::server {

HWY_EXPORT(CountDoubles);
HWY_EXPORT(CountFloats);
HWY_EXPORT(CountIntegers);

void CountSides(std::span<const double> values, double cut, SideCounts& counts) {
  HWY_DYNAMIC_DISPATCH(CountDoubles)(values, cut, counts);
}

void CountSides(std::span<const float> values, float cut, SideCounts& counts) {
  HWY_DYNAMIC_DISPATCH(CountFloats)(values, cut, counts);
}

void CountSides(std::span<const int64_t> values, int64_t cut, SideCounts& counts) {
  HWY_DYNAMIC_DISPATCH(CountIntegers)(values, cut, counts);
}

}  // namespace headwater::server
#endif
