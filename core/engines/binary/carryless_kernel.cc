#include "core/engines/binary/carryless_kernel.h"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <memory>

#include "core/base/integers.h"
#include "core/base/interrupt.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/engines/binary/carryless_kernel.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::gf2::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kSchoolbookWords = 20;
constexpr size_t kWordsBetweenPolls = 128;

template <typename Word>
HWY_INLINE void Add(const Word* term, size_t count, Word* sum) {
  const hn::ScalableTag<Word> d;
  const size_t lanes = hn::Lanes(d);
  size_t i = 0;
#pragma GCC unroll 2
  for (; i + lanes <= count; i += lanes) {
    hn::StoreU(hn::Xor(hn::LoadU(d, sum + i), hn::LoadU(d, term + i)), d, sum + i);
  }
  for (; i < count; ++i) sum[i] ^= term[i];
}

#if HWY_TARGET == HWY_SCALAR

void Schoolbook(const uint64_t* left, const uint64_t* right, size_t count, uint64_t* product) {
  std::fill_n(product, 2 * count, 0);
  for (size_t i = 0; i < count; ++i) {
    for (uint64_t bits = left[i]; bits != 0; bits &= bits - 1) {
      for (size_t j = 0; j < count; ++j) {
        const Uint128 term = Uint128{right[j]} << std::countr_zero(bits);
        product[i + j] ^= static_cast<uint64_t>(term);
        product[i + j + 1] ^= static_cast<uint64_t>(term >> 64);
      }
    }
  }
}

#else

// Column by column in pairs of words, with three multiplications for each pair of pairs.
void Schoolbook(const uint64_t* left, const uint64_t* right, size_t count, uint64_t* product) {
  const hn::FixedTag<uint64_t, 2> d;
  HWY_ALIGN uint64_t folded[2][kSchoolbookWords];
  for (size_t i = 0; i < count; i += 2) {
    const auto x = hn::LoadU(d, left + i);
    const auto y = hn::LoadU(d, right + i);
    hn::Store(hn::Xor(x, hn::Shuffle01(x)), d, folded[0] + i);
    hn::Store(hn::Xor(y, hn::Shuffle01(y)), d, folded[1] + i);
  }
  const auto zero = hn::Zero(d);
  auto carry = zero;
  for (size_t column = 0; column + 2 < 2 * count; column += 2) {
    auto low = zero, middle = zero, high = zero;
    const size_t last = std::min(column, count - 2);
    for (size_t i = column - last; i <= last; i += 2) {
      const auto x = hn::LoadU(d, left + i);
      const auto y = hn::LoadU(d, right + (column - i));
      low = hn::Xor(low, hn::CLMulLower(x, y));
      high = hn::Xor(high, hn::CLMulUpper(x, y));
      middle = hn::Xor(middle, hn::CLMulLower(hn::Load(d, folded[0] + i),
                                              hn::Load(d, folded[1] + (column - i))));
    }
    middle = hn::Xor(middle, hn::Xor(low, high));
    hn::StoreU(hn::Xor(hn::Xor(low, carry), hn::InterleaveLower(d, zero, middle)), d,
               product + column);
    carry = hn::Xor(high, hn::InterleaveUpper(d, middle, zero));
  }
  hn::StoreU(carry, d, product + 2 * count - 2);
}

#endif

void Karatsuba(const uint64_t* left, const uint64_t* right, size_t count, uint64_t* product,
               uint64_t* scratch) {
  if (count <= kSchoolbookWords) {
    Schoolbook(left, right, count, product);
    return;
  }
  if (count > kWordsBetweenPolls) Poll();
  const size_t low = (count + 2) / 4 * 2;
  const size_t high = count - low;
  Karatsuba(left, right, low, product, scratch);
  Karatsuba(left + low, right + low, high, product + 2 * low, scratch);

  uint64_t* const left_sum = scratch;
  uint64_t* const right_sum = scratch + low;
  uint64_t* const middle = scratch + 2 * low;
  std::copy_n(left, low, left_sum);
  std::copy_n(right, low, right_sum);
  Add(left + low, high, left_sum);
  Add(right + low, high, right_sum);
  Karatsuba(left_sum, right_sum, low, middle, scratch + 4 * low);
  Add(product, 2 * low, middle);
  Add(product + 2 * low, 2 * high, middle);
  Add(middle, 2 * low, product + low);
}

void Add32(const uint32_t* term, size_t count, uint32_t* sum) { Add(term, count, sum); }
void Add64(const uint64_t* term, size_t count, uint64_t* sum) { Add(term, count, sum); }

}  // namespace headwater::core::gf2::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core::gf2 {

HWY_EXPORT(Karatsuba);
HWY_EXPORT(Add32);
HWY_EXPORT(Add64);

void MultiplyWords(std::span<const uint64_t> left, std::span<const uint64_t> right,
                   std::span<uint64_t> product) {
  // Each level takes four times its lower half, which rounding up makes one word longer at most.
  const size_t count = left.size();
  const size_t room = 4 * count + 8 * static_cast<size_t>(std::bit_width(count));
  const auto scratch = std::make_unique_for_overwrite<uint64_t[]>(room);
  HWY_DYNAMIC_DISPATCH(Karatsuba)(left.data(), right.data(), count, product.data(), scratch.get());
}

void AddWords(std::span<const uint32_t> term, uint32_t* sum) {
  HWY_DYNAMIC_DISPATCH(Add32)(term.data(), term.size(), sum);
}

void AddWords(std::span<const uint64_t> term, uint64_t* sum) {
  HWY_DYNAMIC_DISPATCH(Add64)(term.data(), term.size(), sum);
}

}  // namespace headwater::core::gf2
#endif
