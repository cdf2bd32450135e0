#include "core/engines/binary/polynomial.h"

#include <algorithm>
#include <bit>
#include <span>
#include <utility>

#include "core/base/interrupt.h"
#include "core/engines/binary/carryless_kernel.h"

namespace headwater::core::gf2 {
namespace {

// Moves bit i of a 32-bit value to bit 2i.
uint64_t SpreadBits(uint64_t bits) {
  bits = (bits | bits << 16) & 0x0000FFFF0000FFFF;
  bits = (bits | bits << 8) & 0x00FF00FF00FF00FF;
  bits = (bits | bits << 4) & 0x0F0F0F0F0F0F0F0F;
  bits = (bits | bits << 2) & 0x3333333333333333;
  return (bits | bits << 1) & 0x5555555555555555;
}

// The first `count` terms of 1/series, by Newton's iteration. The constant term is 1.
Polynomial InvertSeries(const Polynomial& series, size_t count) {
  if (count == 1) return Polynomial::OfTerms({0});
  return (InvertSeries(series, (count + 1) / 2).Squared() * series.Slice(0, count)).Slice(0, count);
}

}  // namespace

Polynomial::Polynomial(std::vector<uint64_t> words) : words_(std::move(words)) {
  while (!words_.empty() && words_.back() == 0) words_.pop_back();
}

Polynomial Polynomial::OfTerms(std::initializer_list<size_t> exponents) {
  std::vector<uint64_t> words(std::max(exponents) / 64 + 1);
  for (size_t exponent : exponents) words[exponent / 64] ^= uint64_t{1} << exponent % 64;
  return Polynomial(std::move(words));
}

size_t Polynomial::Length() const {
  return words_.empty() ? 0 : 64 * words_.size() - std::countl_zero(words_.back());
}

Polynomial Polynomial::Slice(size_t first, size_t count) const {
  if (first >= Length()) return {};
  count = std::min(count, Length() - first);
  std::vector<uint64_t> words((count + 63) / 64);
  for (size_t i = 0; i < words.size(); ++i) {
    const Uint128 pair = Uint128{Word(first / 64 + i + 1)} << 64 | words_[first / 64 + i];
    words[i] = static_cast<uint64_t>(pair >> first % 64);
  }
  if (count % 64 != 0) words.back() &= (uint64_t{1} << count % 64) - 1;
  return Polynomial(std::move(words));
}

Polynomial Polynomial::Reversed(size_t count) const {
  std::vector<uint64_t> words((count + 63) / 64);
  for (size_t i = 0; i < count; ++i) {
    PollEvery<kPassStride>(i);
    words[i / 64] |= uint64_t{Coefficient(count - 1 - i)} << i % 64;
  }
  return Polynomial(std::move(words));
}

Polynomial Polynomial::Squared() const {
  std::vector<uint64_t> words(2 * words_.size());
  for (size_t i = 0; i < words_.size(); ++i) {
    words[2 * i] = SpreadBits(words_[i] & UINT32_MAX);
    words[2 * i + 1] = SpreadBits(words_[i] >> 32);
  }
  return Polynomial(std::move(words));
}

Polynomial Polynomial::TimesZ() const {
  std::vector<uint64_t> words(words_.size() + 1);
  for (size_t i = 0; i < words_.size(); ++i) {
    words[i] |= words_[i] << 1;
    words[i + 1] = words_[i] >> 63;
  }
  return Polynomial(std::move(words));
}

Polynomial operator+(Polynomial left, const Polynomial& right) {
  left.words_.resize(std::max(left.words_.size(), right.words_.size()));
  AddWords(right.words_, left.words_.data());
  return Polynomial(std::move(left.words_));
}

Polynomial operator*(const Polynomial& left, const Polynomial& right) {
  const std::vector<uint64_t>& shorter = left.words_;
  const std::vector<uint64_t>& longer = right.words_;
  if (shorter.size() > longer.size()) return right * left;
  if (shorter.empty()) return {};

  // The longer factor is cut into pieces about as long as the shorter.
  const size_t pieces = (longer.size() + shorter.size() / 2) / shorter.size();
  const size_t size = (std::max(shorter.size(), (longer.size() + pieces - 1) / pieces) + 1) / 2 * 2;
  std::vector<uint64_t> room((pieces + 3) * size);
  const std::span<uint64_t> factor = std::span(room).first(size);
  const std::span<uint64_t> partial = std::span(room).subspan(size, 2 * size);
  const std::span<uint64_t> padded = std::span(room).subspan(3 * size);
  std::ranges::copy(shorter, factor.begin());
  std::ranges::copy(longer, padded.begin());

  std::vector<uint64_t> product((pieces + 1) * size);
  for (size_t first = 0; first < longer.size(); first += size) {
    MultiplyWords(factor, padded.subspan(first, size), partial);
    AddWords(partial, &product[first]);
  }
  return Polynomial(std::move(product));
}

Modulus::Modulus(Polynomial polynomial)
    : polynomial_(std::move(polynomial)),
      degree_(polynomial_.Length() - 1),
      reciprocal_(
          InvertSeries(polynomial_.Reversed(degree_ + 1), degree_ + 1).Reversed(degree_ + 1)) {}

Polynomial Modulus::Reduce(const Polynomial& value) const {
  const Polynomial quotient = (value.Slice(degree_, degree_) * reciprocal_).Slice(degree_, degree_);
  return (quotient * polynomial_ + value).Slice(0, degree_);
}

Polynomial Modulus::PowerOfZ(const Steps& exponent) const {
  return PowerOfZ(exponent, exponent.BitLength(), Polynomial::OfTerms({0}));
}

Polynomial Modulus::PowerOfZ(const Steps& exponent, int bits, Polynomial power) const {
  for (int bit = bits - 1; bit >= 0; --bit) {
    PollEvery<8>(bit);
    power = Reduce(exponent.Bit(bit) ? power.Squared().TimesZ() : power.Squared());
  }
  return power;
}

}  // namespace headwater::core::gf2
