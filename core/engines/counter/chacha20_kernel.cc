#include "core/engines/counter/chacha20_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/engines/counter/chacha20_kernel.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::chacha20::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<uint32_t, kBlocksAtOnce>;
using Row = hn::Vec<Tag>;

template <int kLeft>
HWY_INLINE void AddXorRotate(Row& sum, Row addend, Row& mixed) {
  sum = hn::Add(sum, addend);
  mixed = hn::RotateRight<32 - kLeft>(hn::Xor(mixed, sum));
}

void LaneBlocks(const Block& input, const Nonces& nonces, Blocks& out) {
  const Tag d;
  const size_t lanes = hn::Lanes(d);
  // Memory and not an array of vectors, which some instruction sets cannot have.
  HWY_ALIGN uint32_t start[kWords][kBlocksAtOnce];
  HWY_ALIGN uint32_t x[kWords][kBlocksAtOnce];
  for (size_t lane = 0; lane < kBlocksAtOnce; lane += lanes) {
    for (size_t word = 0; word < kCounterWord; ++word) {
      hn::Store(hn::Set(d, input[word]), d, &start[word][lane]);
    }
  }
  hwy::CopyBytes<sizeof(Nonces)>(nonces.data(), &start[kCounterWord]);
  hwy::CopyBytes<sizeof(x)>(start, x);

  for (int round = 0; round < kDoubleRounds; ++round) {
#pragma GCC unroll 8
    for (const auto& quarter : kQuarters) {
      for (size_t lane = 0; lane < kBlocksAtOnce; lane += lanes) {
        Row a = hn::Load(d, &x[quarter[0]][lane]);
        Row b = hn::Load(d, &x[quarter[1]][lane]);
        Row c = hn::Load(d, &x[quarter[2]][lane]);
        Row e = hn::Load(d, &x[quarter[3]][lane]);
        AddXorRotate<16>(a, b, e);
        AddXorRotate<12>(c, e, b);
        AddXorRotate<8>(a, b, e);
        AddXorRotate<7>(c, e, b);
        hn::Store(a, d, &x[quarter[0]][lane]);
        hn::Store(b, d, &x[quarter[1]][lane]);
        hn::Store(c, d, &x[quarter[2]][lane]);
        hn::Store(e, d, &x[quarter[3]][lane]);
      }
    }
  }
  for (size_t block = 0; block < kBlocksAtOnce; ++block) {
    for (size_t word = 0; word < kWords; ++word) {
      out[block * kWords + word] = x[word][block] + start[word][block];
    }
  }
}

}  // namespace headwater::core::chacha20::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core::chacha20 {

HWY_EXPORT(LaneBlocks);

void VectorBlocks(const Block& input, const Nonces& nonces, Blocks& out) {
  HWY_DYNAMIC_DISPATCH(LaneBlocks)(input, nonces, out);
}

}  // namespace headwater::core::chacha20
#endif
