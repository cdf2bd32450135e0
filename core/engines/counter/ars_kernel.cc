// Ars on Highway, which uses AES-NI or arm64's instructions, or else shuffles.
#include <algorithm>

#include "core/engines/counter/ars.h"
#include "core/math/pack_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/engines/counter/ars_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/engines/counter/block_lanes-inl.h"

#if HWY_ARCH_X86
#include <cpuid.h>
#endif

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR

template <typename T>
void ArsBlocks(Uint128 key, Uint128 counter, std::span<T> out) {
  const hn::FixedTag<uint64_t, 1> d;
  for (size_t i = 0; i < out.size(); ++i) {
    StoreWords(d, hn::Set(d, Ars::ByTables(key, counter + i / 2)[i % 2]), &out[i]);
  }
}

size_t ArsGather(Uint128 /*key*/, Uint128 /*counter*/, Places /*places*/,
                 std::span<uint64_t> /*bits*/) {
  return 0;
}

#else

using OneBlock = hn::Full128<uint64_t>;

template <bool kIsLast>
HWY_INLINE hn::Vec<OneBlock> AesRoundOf(hn::Vec<OneBlock> block, hn::Vec<OneBlock> key) {
  const hn::Repartition<uint8_t, OneBlock> bytes;
  const auto state = hn::BitCast(bytes, block);
  return hn::BitCast(OneBlock(), kIsLast ? hn::AESLastRound(state, hn::BitCast(bytes, key))
                                         : hn::AESRound(state, hn::BitCast(bytes, key)));
}

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2

// Highway has no target for VAES with AVX2 alone, as in Zen 3 and Alder Lake. So the instruction is
// named here, and `OnWidest` asks the processor for it.
using ManyBlocks = hn::ScalableTag<uint64_t>;

template <bool kIsLast>
HWY_INLINE hn::Vec<ManyBlocks> AesRoundOf(hn::Vec<ManyBlocks> blocks, hn::Vec<ManyBlocks> key) {
  if constexpr (kIsLast) {
    asm volatile("vaesenclast %1, %0, %0" : "+v"(blocks.raw) : "v"(key.raw));
  } else {
    asm volatile("vaesenc %1, %0, %0" : "+v"(blocks.raw) : "v"(key.raw));
  }
  return blocks;
}

inline bool HasVaes() {
  unsigned a = 0, b = 0, c = 0, d = 0;
  return __get_cpuid_count(7, 0, &a, &b, &c, &d) != 0 && (c & bit_VAES) != 0;
}

template <typename Work>
HWY_INLINE auto OnWidest(Work work) {
  static const bool has_vaes = HasVaes();
  return has_vaes ? work(ManyBlocks()) : work(OneBlock());
}

#else

template <typename Work>
HWY_INLINE auto OnWidest(Work work) {
  return work(OneBlock());
}

#endif

// Independent vectors of blocks, to hide the latency of a round.
constexpr size_t kArsGroups = 8;

template <class D>
HWY_INLINE hn::Vec<D> InEachBlock(D d, Uint128 value) {
  alignas(16)
      const uint64_t halves[] = {static_cast<uint64_t>(value), static_cast<uint64_t>(value >> 64)};
  return hn::LoadDup128(d, halves);
}

template <class D, size_t kCount>
HWY_INLINE void Encrypt(D d, hn::Vec<D> key, hn::Vec<D> (&blocks)[kCount]) {
  const auto steps = InEachBlock(d, Uint128{Ars::kKeySteps[1]} << 64 | Ars::kKeySteps[0]);
  for (auto& block : blocks) block = hn::Xor(block, key);
#pragma GCC unroll 8
  for (int round = 1; round <= Ars::kRounds; ++round) {
    key = hn::Add(key, steps);
    for (auto& block : blocks) {
      block = round < Ars::kRounds ? AesRoundOf<false>(block, key) : AesRoundOf<true>(block, key);
    }
  }
}

// Writes whole groups of vectors while they fit, and moves `counters` and `out` past them.
template <size_t kCount, class D, typename T>
HWY_INLINE void EncryptRun(D d, hn::Vec<D> key, hn::Vec<D>& counters, std::span<T>& out) {
  const size_t lanes = hn::Lanes(d);
  const auto stride = InEachBlock(d, lanes / 2);
  for (; out.size() >= kCount * lanes; out = out.subspan(kCount * lanes)) {
    hn::Vec<D> blocks[kCount];
    for (auto& block : blocks) {
      block = counters;
      counters = hn::Add(counters, stride);
    }
    Encrypt(d, key, blocks);
    for (size_t i = 0; i < kCount; ++i) StoreWords(d, blocks[i], &out[i * lanes]);
  }
}

// Does whole groups of places while they fit, from `done` on. Returns how far it came.
template <size_t kCount, class D>
HWY_INLINE size_t GatherRun(D d, hn::Vec<D> key, Uint128 counter, Places places, size_t done,
                            std::span<uint64_t> bits) {
  const size_t lanes = hn::Lanes(d);
  for (; done + kCount * lanes <= bits.size(); done += kCount * lanes) {
    hn::Vec<D> blocks[2 * kCount];
    for (size_t i = 0; i < kCount; ++i) {
      hn::Vec<D> low;
      hn::Vec<D> high;
      LoadCounters(d, counter, places, done + i * lanes, low, high);
      blocks[2 * i] = hn::InterleaveLower(d, low, high);
      blocks[2 * i + 1] = hn::InterleaveUpper(d, low, high);
    }
    Encrypt(d, key, blocks);
    for (size_t i = 0; i < kCount; ++i) {
      const auto low = hn::InterleaveLower(d, blocks[2 * i], blocks[2 * i + 1]);
      const auto high = hn::InterleaveUpper(d, blocks[2 * i], blocks[2 * i + 1]);
      hn::StoreU(WordsAt(d, places, done + i * lanes, low, high), d, &bits[done + i * lanes]);
    }
  }
  return done;
}

template <typename T>
void ArsBlocks(Uint128 key, Uint128 counter, std::span<T> all) {
  OnWidest([&](auto d) HWY_ATTR {
    alignas(64) constexpr uint64_t kFirstBlocks[] = {0, 0, 1, 0, 2, 0, 3, 0};
    const auto keys = InEachBlock(d, key);
    auto counters = hn::Add(InEachBlock(d, counter), hn::Load(d, kFirstBlocks));
    std::span<T> out = all;
    EncryptRun<kArsGroups>(d, keys, counters, out);
    EncryptRun<1>(d, keys, counters, out);
    if (out.empty()) return;
    T last[hn::MaxLanes(decltype(d)())];
    std::span<T> room = last;
    EncryptRun<1>(d, keys, counters, room);
    std::copy_n(last, out.size(), out.begin());
  });
}

size_t ArsGather(Uint128 key, Uint128 counter, Places places, std::span<uint64_t> bits) {
  return OnWidest([&](auto d) HWY_ATTR {
    const auto keys = InEachBlock(d, key);
    const size_t done = GatherRun<kArsGroups / 2>(d, keys, counter, places, 0, bits);
    return GatherRun<1>(d, keys, counter, places, done, bits);
  });
}

#endif

void ArsWordBlocks(Uint128 key, Uint128 counter, std::span<uint64_t> out) {
  ArsBlocks(key, counter, out);
}

void ArsUniformBlocks(Uint128 key, Uint128 counter, std::span<double> out) {
  ArsBlocks(key, counter, out);
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(ArsWordBlocks);
HWY_EXPORT(ArsUniformBlocks);
HWY_EXPORT(ArsGather);

void Ars::VectorBlocks(Key key, Uint128 counter, std::span<uint64_t> out) {
  HWY_DYNAMIC_DISPATCH(ArsWordBlocks)(key, counter, out);
}

void Ars::VectorBlocks(Key key, Uint128 counter, std::span<double> out) {
  HWY_DYNAMIC_DISPATCH(ArsUniformBlocks)(key, counter, out);
}

size_t Ars::VectorGather(Key key, Uint128 counter, Places places, std::span<uint64_t> bits) {
  return HWY_DYNAMIC_DISPATCH(ArsGather)(key, counter, places, bits);
}

}  // namespace headwater::core
#endif
