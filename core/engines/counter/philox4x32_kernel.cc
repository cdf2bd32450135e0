#include "core/engines/counter/philox4x32_kernel.h"

#include <algorithm>
#include <type_traits>

#include "core/engines/counter/philox4x32_block.h"
#include "core/engines/engine.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/engines/counter/philox4x32_kernel.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::philox4x32::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR

template <typename T>
void Blocks(uint64_t key, Uint128 counter, std::span<T> out) {
  for (size_t i = 0; i < out.size(); ++i) {
    const uint64_t word = Block(key, counter + i / 2)[i % 2];
    if constexpr (std::is_same_v<T, double>) {
      out[i] = UniformOfWord(word);
    } else {
      out[i] = word;
    }
  }
}

size_t ScatteredBlocks(uint64_t /*key*/, std::span<uint64_t> /*low*/,
                       std::span<uint64_t> /*high*/) {
  return 0;
}

#else

namespace hn = hwy::HWY_NAMESPACE;

// Each 64-bit lane holds one word of a block in its low half. The high half is left over from a
// product, and the next multiplication ignores it.
using WordTag = hn::CappedTag<uint64_t, 8>;
using HalfTag = hn::Repartition<uint32_t, WordTag>;
using Words = hn::Vec<WordTag>;

HWY_INLINE void Round(Words key0, Words key1, Words& c0, Words& c1, Words& c2, Words& c3) {
  const HalfTag halves;
  const Words product0 = hn::MulEven(hn::BitCast(halves, c0), hn::Set(halves, kMultiplier0));
  const Words product1 = hn::MulEven(hn::BitCast(halves, c2), hn::Set(halves, kMultiplier1));
  c0 = hn::Xor(hn::ShiftRight<32>(product1), hn::Xor(c1, key0));
  c1 = product1;
  c2 = hn::Xor(hn::ShiftRight<32>(product0), hn::Xor(c3, key1));
  c3 = product0;
}

HWY_INLINE Words JoinHalves(Words low, Words high) {
  const HalfTag halves;
  return hn::BitCast(WordTag(), hn::OddEven(hn::BitCast(halves, hn::ShiftLeft<32>(high)),
                                            hn::BitCast(halves, low)));
}

HWY_INLINE void StoreWords(Words words, uint64_t* out) { hn::StoreU(words, WordTag(), out); }

// UniformOfWord: the top 52 bits make a double in [1, 2), and the subtraction is exact.
HWY_INLINE void StoreWords(Words words, double* out) {
  const hn::Rebind<double, WordTag> reals;
  const auto fraction = hn::BitCast(reals, hn::ShiftRight<12>(words));
  hn::StoreU(hn::Sub(hn::Or(fraction, hn::Set(reals, 1.0)), hn::Set(reals, 1 - 0x1p-53)), reals,
             out);
}

template <typename T>
HWY_INLINE void StoreBlocks(Words c0, Words c1, Words c2, Words c3, T* out) {
  const WordTag d;
  const Words first = JoinHalves(c0, c1);
  const Words second = JoinHalves(c2, c3);
  StoreWords(hn::InterleaveLower(d, first, second), out);
  StoreWords(hn::InterleaveUpper(d, first, second), out + hn::Lanes(d));
}

template <typename T>
void Blocks(uint64_t key, Uint128 counter, std::span<T> out) {
  constexpr size_t kMostLanes = 8;
  constexpr size_t kGroups = 3;  // Independent vectors of blocks, to hide the multiplier's latency.
  const WordTag d;
  const size_t lanes = hn::Lanes(d);

  // Interleaving works within 128 bits, so the blocks are dealt to lanes in the order it undoes.
  HWY_ALIGN uint64_t dealt[kMostLanes];
  for (size_t lane = 0; lane < lanes; ++lane) {
    dealt[lane] = static_cast<uint32_t>(counter) + lane / 2 + lane % 2 * (lanes / 2);
  }
  HWY_ALIGN uint64_t keys[kRounds][2][kMostLanes];
  for (uint32_t round = 0; round < kRounds; ++round) {
    hn::Store(hn::Set(d, key + round * uint64_t{kKeyStep0}), d, keys[round][0]);
    hn::Store(hn::Set(d, (key >> 32) + round * uint64_t{kKeyStep1}), d, keys[round][1]);
  }
  const Words word1 = hn::Set(d, static_cast<uint32_t>(counter >> 32));
  const Words word2 = hn::Set(d, static_cast<uint32_t>(counter >> 64));
  const Words word3 = hn::Set(d, static_cast<uint32_t>(counter >> 96));
  const Words stride = hn::Set(d, lanes);
  Words word0 = hn::Load(d, dealt);

  const size_t step = kGroups * 2 * lanes;
  T last[kGroups * 2 * kMostLanes];
  for (size_t done = 0; done < out.size(); done += step) {
    Words a0 = word0, a1 = word1, a2 = word2, a3 = word3;
    Words b0 = hn::Add(a0, stride), b1 = word1, b2 = word2, b3 = word3;
    Words c0 = hn::Add(b0, stride), c1 = word1, c2 = word2, c3 = word3;
    word0 = hn::Add(c0, stride);
#pragma GCC unroll 10
    for (const auto& round_key : keys) {
      const Words key0 = hn::Load(d, round_key[0]);
      const Words key1 = hn::Load(d, round_key[1]);
      Round(key0, key1, a0, a1, a2, a3);
      Round(key0, key1, b0, b1, b2, b3);
      Round(key0, key1, c0, c1, c2, c3);
    }
    const size_t left = out.size() - done;
    T* const target = left >= step ? &out[done] : last;
    StoreBlocks(a0, a1, a2, a3, target);
    StoreBlocks(b0, b1, b2, b3, target + 2 * lanes);
    StoreBlocks(c0, c1, c2, c3, target + 4 * lanes);
    if (left < step) std::copy_n(last, left, &out[done]);
  }
}

// Returns how many it has done.
size_t ScatteredBlocks(uint64_t key, std::span<uint64_t> low, std::span<uint64_t> high) {
  const WordTag d;
  const size_t lanes = hn::Lanes(d);
  const auto load = [&](size_t at, Words& c0, Words& c1, Words& c2, Words& c3) HWY_ATTR {
    c0 = hn::LoadU(d, &low[at]);
    c1 = hn::ShiftRight<32>(c0);
    c2 = hn::LoadU(d, &high[at]);
    c3 = hn::ShiftRight<32>(c2);
  };
  size_t done = 0;
  for (; done + 2 * lanes <= low.size(); done += 2 * lanes) {
    Words a0 = hn::Zero(d), a1 = a0, a2 = a0, a3 = a0, b0 = a0, b1 = a0, b2 = a0, b3 = a0;
    load(done, a0, a1, a2, a3);
    load(done + lanes, b0, b1, b2, b3);
#pragma GCC unroll 10
    for (uint64_t round = 0; round < kRounds; ++round) {
      const Words key0 = hn::Set(d, key + round * kKeyStep0);
      const Words key1 = hn::Set(d, (key >> 32) + round * kKeyStep1);
      Round(key0, key1, a0, a1, a2, a3);
      Round(key0, key1, b0, b1, b2, b3);
    }
    hn::StoreU(JoinHalves(a0, a1), d, &low[done]);
    hn::StoreU(JoinHalves(a2, a3), d, &high[done]);
    hn::StoreU(JoinHalves(b0, b1), d, &low[done + lanes]);
    hn::StoreU(JoinHalves(b2, b3), d, &high[done + lanes]);
  }
  return done;
}

#endif

void WordBlocks(uint64_t key, Uint128 counter, std::span<uint64_t> out) {
  Blocks(key, counter, out);
}

void UniformBlocks(uint64_t key, Uint128 counter, std::span<double> out) {
  Blocks(key, counter, out);
}

}  // namespace headwater::core::philox4x32::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core::philox4x32 {

HWY_EXPORT(WordBlocks);
HWY_EXPORT(UniformBlocks);
HWY_EXPORT(ScatteredBlocks);

void BlocksInPlace(uint64_t key, std::span<uint64_t> low, std::span<uint64_t> high, Path path) {
  size_t done = path == Path::kVector ? HWY_DYNAMIC_DISPATCH(ScatteredBlocks)(key, low, high) : 0;
  for (; done < low.size(); ++done) {
    const auto block = Block(key, Uint128{high[done]} << 64 | low[done]);
    low[done] = block[0];
    high[done] = block[1];
  }
}

void VectorBlocks(uint64_t key, Uint128 counter, std::span<uint64_t> out) {
  HWY_DYNAMIC_DISPATCH(WordBlocks)(key, counter, out);
}

void VectorBlocks(uint64_t key, Uint128 counter, std::span<double> out) {
  HWY_DYNAMIC_DISPATCH(UniformBlocks)(key, counter, out);
}

}  // namespace headwater::core::philox4x32
#endif
