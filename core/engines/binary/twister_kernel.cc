#include "core/engines/binary/twister_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/engines/binary/twister_kernel.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::gf2::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <typename Word>
HWY_INLINE void Twist(const TwisterRule<Word> rule, Word* state, size_t steps, Word* outputs) {
  // A new word is first read n - m steps later, which is 18 in TT800.
  const hn::CappedTag<Word, 16> d;
  const size_t lanes = hn::Lanes(d);
  const auto lower = hn::Set(d, rule.lower_mask);
  const auto one = hn::Set(d, 1);
  size_t k = 0;
  for (; k + lanes <= steps; k += lanes) {
    auto y = hn::LoadU(d, state + k);
    const auto joined = hn::Or(hn::AndNot(lower, y), hn::And(lower, hn::LoadU(d, state + k + 1)));
    const auto twist = hn::AndNot(hn::Sub(hn::And(joined, one), one), hn::Set(d, rule.a));
    const auto middle = hn::LoadU(d, state + k + rule.m);
    hn::StoreU(hn::Xor(hn::Xor(hn::ShiftRight<1>(joined), twist), middle), d, state + k + rule.n);
    y = hn::Xor(y, hn::And(hn::ShiftRightSame(y, rule.u), hn::Set(d, rule.d)));
    y = hn::Xor(y, hn::And(hn::ShiftLeftSame(y, rule.s), hn::Set(d, rule.b)));
    y = hn::Xor(y, hn::And(hn::ShiftLeftSame(y, rule.t), hn::Set(d, rule.c)));
    hn::StoreU(hn::Xor(y, hn::ShiftRightSame(y, rule.l)), d, outputs + k);
  }
  ScalarTwist(rule, state + k, steps - k, outputs + k);
}

void Twist32(const TwisterRule<uint32_t>& rule, uint32_t* state, size_t steps, uint32_t* outputs) {
  Twist(rule, state, steps, outputs);
}

void Twist64(const TwisterRule<uint64_t>& rule, uint64_t* state, size_t steps, uint64_t* outputs) {
  Twist(rule, state, steps, outputs);
}

void Sfmt(const SfmtRule& rule, uint32_t* state, size_t steps, uint32_t* outputs) {
#if HWY_TARGET == HWY_SCALAR
  ScalarSfmt(rule, state, steps, outputs);
#else
  // Sixteen indices from any offset shift a block by whole bytes; 0x80 selects zero.
  constexpr uint8_t kNone = 0x80;
  static constexpr uint8_t kShifts[32] = {kNone, kNone, kNone, kNone, kNone, kNone, kNone, kNone,
                                          0,     1,     2,     3,     4,     5,     6,     7,
                                          8,     9,     10,    11,    12,    13,    14,    15,
                                          kNone, kNone, kNone, kNone, kNone, kNone, kNone, kNone};
  const hn::FixedTag<uint32_t, 4> d;
  const hn::Repartition<uint8_t, decltype(d)> bytes;
  const auto left = hn::BitCast(d, hn::LoadU(bytes, kShifts + 8 - rule.sl2));
  const auto right = hn::BitCast(d, hn::LoadU(bytes, kShifts + 8 + rule.sr2));
  const auto mask = hn::LoadU(d, rule.mask.data());
  const int sl1 = rule.sl1;
  const int sr1 = rule.sr1;
  const uint32_t* const middle = state + 4 * rule.pos1;
  uint32_t* const end = state + 4 * rule.blocks();

  auto before_last = hn::LoadU(d, end - 8);
  auto last = hn::LoadU(d, end - 4);
  for (size_t k = 0; k < 4 * steps; k += 4) {
    auto next = hn::LoadU(d, state + k);
    next = hn::Xor(next, hn::TableLookupBytesOr0(next, left));
    next = hn::Xor(next, hn::And(hn::ShiftRightSame(hn::LoadU(d, middle + k), sr1), mask));
    next = hn::Xor(next, hn::TableLookupBytesOr0(before_last, right));
    next = hn::Xor(next, hn::ShiftLeftSame(last, sl1));
    hn::StoreU(next, d, end + k);
    hn::StoreU(next, d, outputs + k);
    before_last = last;
    last = next;
  }
#endif
}

// The doubles next above 2^20 are 2^-32 apart, so a word counts them; the subtraction is exact.
void WordUniforms(const uint32_t* words, size_t count, double offset, double* out) {
  const hn::ScalableTag<double> d;
  const hn::Rebind<uint64_t, decltype(d)> wide;
  const hn::Rebind<uint32_t, decltype(d)> narrow;
  const auto floor = hn::Set(d, 0x1p20);
  const auto zero_point = hn::Set(d, 0x1p20 - offset * 0x1p-32);
  size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
    const auto bits = hn::BitCast(d, hn::PromoteTo(wide, hn::LoadU(narrow, words + i)));
    hn::StoreU(hn::Sub(hn::Or(bits, floor), zero_point), d, out + i);
  }
  for (; i < count; ++i) out[i] = (words[i] + offset) * 0x1p-32;
}

}  // namespace headwater::core::gf2::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core::gf2 {

HWY_EXPORT(Twist32);
HWY_EXPORT(Twist64);
HWY_EXPORT(Sfmt);
HWY_EXPORT(WordUniforms);

void VectorTwist(const TwisterRule<uint32_t>& rule, uint32_t* state, size_t steps,
                 uint32_t* outputs) {
  HWY_DYNAMIC_DISPATCH(Twist32)(rule, state, steps, outputs);
}

void VectorTwist(const TwisterRule<uint64_t>& rule, uint64_t* state, size_t steps,
                 uint64_t* outputs) {
  HWY_DYNAMIC_DISPATCH(Twist64)(rule, state, steps, outputs);
}

void VectorSfmt(const SfmtRule& rule, uint32_t* state, size_t steps, uint32_t* outputs) {
  HWY_DYNAMIC_DISPATCH(Sfmt)(rule, state, steps, outputs);
}

void VectorUniforms(std::span<const uint32_t> words, double offset, double* out) {
  HWY_DYNAMIC_DISPATCH(WordUniforms)(words.data(), words.size(), offset, out);
}

}  // namespace headwater::core::gf2
#endif
