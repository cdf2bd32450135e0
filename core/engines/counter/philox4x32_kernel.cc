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

// Each 64-bit lane holds one word of a block in its low half. The high half is left over from a
// product, and the next multiplication ignores it.
using WordTag = hn::CappedTag<uint64_t, 8>;
using HalfTag = hn::Repartition<uint32_t, WordTag>;
using Words = hn::Vec<WordTag>;

constexpr size_t kLanes = hn::MaxLanes(WordTag());
// Independent vectors of blocks, to hide the multiplier's latency.
constexpr size_t kGroups = kLanes == 4 ? 6 : 4;

struct Counters {
  Words c0, c1, c2, c3;
};

HWY_INLINE Words JoinHalves(Words low, Words high) {
  const HalfTag halves;
  return hn::BitCast(WordTag(), hn::OddEven(hn::BitCast(halves, hn::ShiftLeft<32>(high)),
                                            hn::BitCast(halves, low)));
}

// Made once for a run of blocks.
struct RoundKeys {
  HWY_INLINE explicit RoundKeys(uint64_t key) {
    for (uint64_t round = 0; round < kRounds; ++round) {
      words[round][0] = hn::Set(WordTag(), key + round * kKeyStep0);
      words[round][1] = hn::Set(WordTag(), (key >> 32) + round * kKeyStep1);
    }
  }

  Words words[kRounds][2];
};

// Takes the counters of `kCount` vectors from `load`, and gives their blocks to `store`, each as a
// low and a high word.
template <size_t kCount, typename Load, typename Store>
HWY_INLINE void Encrypt(const RoundKeys& keys, size_t first, Load load, Store store) {
  const HalfTag halves;
  Counters blocks[kCount];
  for (size_t i = 0; i < kCount; ++i) blocks[i] = load(first + i * kLanes);
#pragma GCC unroll 10
  for (const auto& key : keys.words) {
#pragma GCC unroll 8
    for (Counters& block : blocks) {
      const Words product0 =
          hn::MulEven(hn::BitCast(halves, block.c0), hn::Set(halves, kMultiplier0));
      const Words product1 =
          hn::MulEven(hn::BitCast(halves, block.c2), hn::Set(halves, kMultiplier1));
      block = {hn::Xor(hn::ShiftRight<32>(product1), hn::Xor(block.c1, key[0])), product1,
               hn::Xor(hn::ShiftRight<32>(product0), hn::Xor(block.c3, key[1])), product0};
    }
  }
  for (size_t i = 0; i < kCount; ++i) {
    store(first + i * kLanes, JoinHalves(blocks[i].c0, blocks[i].c1),
          JoinHalves(blocks[i].c2, blocks[i].c3));
  }
}

// Does whole vectors of `count` blocks. Returns how many blocks that is.
template <typename Load, typename Store>
HWY_INLINE size_t EachBlock(uint64_t key, size_t count, Load load, Store store) {
  const RoundKeys keys(key);
  size_t done = 0;
  for (; done + kGroups * kLanes <= count; done += kGroups * kLanes) {
    Encrypt<kGroups>(keys, done, load, store);
  }
  for (; done + kLanes <= count; done += kLanes) Encrypt<1>(keys, done, load, store);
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
  T last[2 * kLanes];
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
