#include "core/engines/counter/philox4x32_kernel.h"

#include <algorithm>

#include "core/engines/counter/philox4x32_block.h"
#include "core/engines/engine.h"
#include "core/math/pack_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/engines/counter/philox4x32_kernel.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"
// After Highway, which it builds on.
#include "core/engines/counter/block_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::philox4x32::HWY_NAMESPACE {

using namespace core::HWY_NAMESPACE;  // NOLINT(google-build-using-namespace): its lanes.

#if HWY_TARGET == HWY_SCALAR

template <typename T>
void Blocks(uint64_t key, Uint128 counter, std::span<T> out) {
  const hn::FixedTag<uint64_t, 1> d;
  for (size_t i = 0; i < out.size(); ++i) {
    StoreWords(d, hn::Set(d, Block(key, counter + i / 2)[i % 2]), &out[i]);
  }
}

size_t GatherWords(uint64_t /*key*/, Uint128 /*counter*/, Places /*places*/,
                   std::span<uint64_t> /*bits*/) {
  return 0;
}

size_t ScatteredBlocks(uint64_t /*key*/, std::span<uint64_t> /*low*/,
                       std::span<uint64_t> /*high*/) {
  return 0;
}

#else

using WordTag = hn::CappedTag<uint64_t, 8>;
using HalfTag = hn::Repartition<uint32_t, WordTag>;
using Words = hn::Vec<WordTag>;
using Halves = hn::Vec<HalfTag>;

constexpr size_t kLanes = hn::MaxLanes(WordTag());
// Two vectors of blocks go through the rounds packed as one.
constexpr size_t kPairLanes = 2 * kLanes;
// Independent pairs, to hide the multiplier's latency.
constexpr size_t kGroups = 4;

// A block to each 64-bit lane, with a word in its low half.
struct Counters {
  Words c0, c1, c2, c3;
};

// In each 128 bits, c0 and c1 hold the blocks of a and b as (a0 a1 b0 b1), and c2 and c3 as
// (a0 b0 a1 b1). Products turn either order into the other, just as the rounds cross them over.
struct Pair {
  Halves c0, c1, c2, c3;
};

HWY_INLINE Halves AsHalves(Words words) { return hn::BitCast(HalfTag(), words); }
HWY_INLINE Words AsWords(Halves halves) { return hn::BitCast(WordTag(), halves); }

// In each 128 bits, the low or the high halves of a, and then of b. Highway's own operation would
// cross those bounds, at the cost of a second instruction.
template <bool kHigh>
HWY_INLINE Halves HalvesOf(Words a, Words b) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  return Halves{_mm512_castps_si512(_mm512_shuffle_ps(
      _mm512_castsi512_ps(a.raw), _mm512_castsi512_ps(b.raw), kHigh ? 0xDD : 0x88))};
#elif HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2
  return Halves{_mm256_castps_si256(_mm256_shuffle_ps(
      _mm256_castsi256_ps(a.raw), _mm256_castsi256_ps(b.raw), kHigh ? 0xDD : 0x88))};
#else
  return kHigh ? hn::ConcatOdd(HalfTag(), AsHalves(b), AsHalves(a))
               : hn::ConcatEven(HalfTag(), AsHalves(b), AsHalves(a));
#endif
}

HWY_INLINE Halves JoinHalves(Words low, Words high) {
  return hn::OddEven(AsHalves(hn::ShiftLeft<32>(high)), AsHalves(low));
}

HWY_INLINE Halves OddHalves(Halves halves) { return AsHalves(hn::ShiftRight<32>(AsWords(halves))); }

HWY_INLINE void Multiply(Halves x, uint32_t multiplier, Halves& high, Halves& low) {
  const Words even = hn::MulEven(x, hn::Set(HalfTag(), multiplier));
  const Words odd = hn::MulEven(OddHalves(x), hn::Set(HalfTag(), multiplier));
  high = HalvesOf<true>(even, odd);
  low = HalvesOf<false>(even, odd);
}

// Made once for a run of blocks.
struct RoundKeys {
  HWY_INLINE explicit RoundKeys(uint64_t key) {
    for (uint32_t round = 0; round < kRounds; ++round) {
      words[round][0] = hn::Set(HalfTag(), static_cast<uint32_t>(key) + round * kKeyStep0);
      words[round][1] = hn::Set(HalfTag(), static_cast<uint32_t>(key >> 32) + round * kKeyStep1);
    }
  }

  Halves words[kRounds][2];
};

// Takes the counters of `kCount` pairs of vectors from `load`, and gives their blocks to `store`,
// each as a low and a high word.
template <size_t kCount, typename Load, typename Store>
HWY_INLINE void Encrypt(const RoundKeys& keys, size_t first, Load load, Store store) {
  Pair pairs[kCount] = {};  // An implicit constructor would not be compiled for NEON.
  for (size_t i = 0; i < kCount; ++i) {
    const Counters a = load(first + i * kPairLanes);
    const Counters b = load(first + i * kPairLanes + kLanes);
    pairs[i] = {HalvesOf<false>(a.c0, b.c0), HalvesOf<false>(a.c1, b.c1), JoinHalves(a.c2, b.c2),
                JoinHalves(a.c3, b.c3)};
  }
#pragma GCC unroll 10
  for (const auto& key : keys.words) {
#pragma GCC unroll 8
    for (Pair& pair : pairs) {
      Pair next = {};
      Multiply(pair.c2, kMultiplier1, next.c0, next.c1);
      Multiply(pair.c0, kMultiplier0, next.c2, next.c3);
      pair = {hn::Xor(next.c0, hn::Xor(pair.c1, key[0])), next.c1,
              hn::Xor(next.c2, hn::Xor(pair.c3, key[1])), next.c3};
    }
  }
  for (size_t i = 0; i < kCount; ++i) {
    const Pair& pair = pairs[i];
    const size_t at = first + i * kPairLanes;
    store(at, AsWords(hn::InterleaveLower(HalfTag(), pair.c0, pair.c1)),
          AsWords(JoinHalves(AsWords(pair.c2), AsWords(pair.c3))));
    store(at + kLanes, AsWords(hn::InterleaveUpper(HalfTag(), pair.c0, pair.c1)),
          AsWords(hn::OddEven(pair.c3, OddHalves(pair.c2))));
  }
}

// Does whole pairs of vectors of `count` blocks. Returns how many blocks that is.
template <typename Load, typename Store>
HWY_INLINE size_t EachBlock(uint64_t key, size_t count, Load load, Store store) {
  const RoundKeys keys(key);
  size_t done = 0;
  for (; done + kGroups * kPairLanes <= count; done += kGroups * kPairLanes) {
    Encrypt<kGroups>(keys, done, load, store);
  }
  for (; done + kPairLanes <= count; done += kPairLanes) Encrypt<1>(keys, done, load, store);
  return done;
}

HWY_INLINE Counters SplitHalves(Words low, Words high) {
  return {low, hn::ShiftRight<32>(low), high, hn::ShiftRight<32>(high)};
}

template <typename T>
void Blocks(uint64_t key, Uint128 counter, std::span<T> out) {
  const WordTag d;
  // Interleaving works within 128 bits, so the blocks are dealt to lanes in the order it undoes.
  HWY_ALIGN uint64_t dealt[kLanes];
  for (size_t lane = 0; lane < kLanes; ++lane) {
    dealt[lane] = static_cast<uint32_t>(counter) + lane / 2 + lane % 2 * (kLanes / 2);
  }
  Counters next = {hn::Load(d, dealt), hn::Set(d, static_cast<uint32_t>(counter >> 32)),
                   hn::Set(d, static_cast<uint32_t>(counter >> 64)),
                   hn::Set(d, static_cast<uint32_t>(counter >> 96))};
  const auto load = [&](size_t /*at*/) HWY_ATTR {
    const Counters counters = next;
    next.c0 = hn::Add(next.c0, hn::Set(d, kLanes));
    return counters;
  };
  const auto store_in = [d](T* words) HWY_ATTR {
    return [d, words](size_t at, Words low, Words high) HWY_ATTR {
      StoreWords(d, hn::InterleaveLower(d, low, high), words + 2 * at);
      StoreWords(d, hn::InterleaveUpper(d, low, high), words + 2 * at + kLanes);
    };
  };
  out = out.subspan(2 * EachBlock(key, out.size() / 2, load, store_in(out.data())));
  if (out.empty()) return;
  T last[2 * kPairLanes];
  Encrypt<1>(RoundKeys(key), 0, load, store_in(last));
  std::copy_n(last, out.size(), out.begin());
}

size_t ScatteredBlocks(uint64_t key, std::span<uint64_t> lows, std::span<uint64_t> highs) {
  const WordTag d;
  const auto load = [&](size_t at) HWY_ATTR {
    return SplitHalves(hn::LoadU(d, &lows[at]), hn::LoadU(d, &highs[at]));
  };
  const auto store = [&](size_t at, Words low, Words high) HWY_ATTR {
    hn::StoreU(low, d, &lows[at]);
    hn::StoreU(high, d, &highs[at]);
  };
  return EachBlock(key, lows.size(), load, store);
}

size_t GatherWords(uint64_t key, Uint128 counter, Places places, std::span<uint64_t> bits) {
  const WordTag d;
  const auto load = [&](size_t at) HWY_ATTR {
    Words low;
    Words high;
    LoadCounters(d, counter, places, at, low, high);
    return SplitHalves(low, high);
  };
  const auto store = [&](size_t at, Words low, Words high)
                         HWY_ATTR { hn::StoreU(WordsAt(d, places, at, low, high), d, &bits[at]); };
  return EachBlock(key, bits.size(), load, store);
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
HWY_EXPORT(GatherWords);

void BlocksInPlace(uint64_t key, std::span<uint64_t> low, std::span<uint64_t> high, Path path) {
  size_t done = path == Path::kVector ? HWY_DYNAMIC_DISPATCH(ScatteredBlocks)(key, low, high) : 0;
  for (; done < low.size(); ++done) {
    const auto block = Block(key, Uint128{high[done]} << 64 | low[done]);
    low[done] = block[0];
    high[done] = block[1];
  }
}

void Cipher::VectorBlocks(Key key, Uint128 counter, std::span<uint64_t> out) {
  HWY_DYNAMIC_DISPATCH(WordBlocks)(key, counter, out);
}

void Cipher::VectorBlocks(Key key, Uint128 counter, std::span<double> out) {
  HWY_DYNAMIC_DISPATCH(UniformBlocks)(key, counter, out);
}

size_t Cipher::VectorGather(Key key, Uint128 counter, Places places, std::span<uint64_t> bits) {
  return HWY_DYNAMIC_DISPATCH(GatherWords)(key, counter, places, bits);
}

}  // namespace headwater::core::philox4x32
#endif
