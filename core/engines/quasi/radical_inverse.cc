#include "core/engines/quasi/radical_inverse.h"

#include <array>
#include <numeric>
#include <utility>

#include "core/base/interrupt.h"

namespace headwater::core::quasi {
namespace {

constexpr size_t kMostDigits = 64;

// Pascal's triangle. Row 63 fits 64 bits.
constexpr auto kBinomials = [] {
  std::array<std::array<uint64_t, kMostDigits>, kMostDigits> rows = {};
  for (size_t n = 0; n < kMostDigits; ++n) {
    rows[n][0] = 1;
    for (size_t k = 1; k <= n; ++k) rows[n][k] = rows[n - 1][k - 1] + rows[n - 1][k];
  }
  return rows;
}();

// A coordinate's digits are summed as two exact integers, a head and a tail, so that
// value = (head + tail / tail_scale) / head_scale.
struct Radix {
  explicit Radix(uint32_t of) : base(of), prime(IsPrimeBase(base)) {
    for (uint64_t rest = UINT64_MAX; rest != 0; rest /= base) ++digits;
    for (uint64_t rest = uint64_t{1} << 53; rest >= base; rest /= base) ++head_digits;
    weights.resize(digits);
    std::array<int64_t, 2> scale = {1, 1};
    for (size_t k = digits; k-- > 0;) {
      int64_t& part = scale[k < head_digits ? 0 : 1];
      weights[k] = part;
      part *= base;
    }
    head_scale = static_cast<double>(scale[0]);
    tail_scale = static_cast<double>(scale[1]);
  }

  uint32_t base;
  bool prime;
  size_t digits = 0;  // Of the largest index.
  size_t head_digits = 0;
  std::vector<int64_t> weights;  // Of each digit within its part.
  double head_scale;
  double tail_scale;
};

// Counts in one base, and keeps the coordinate's digits up to date.
class Odometer {
 public:
  struct Place {
    uint32_t index = 0;
    uint32_t digit = 0;
  };

  Odometer(const Radix& radix, uint32_t pascal_power, Place* places, uint64_t index)
      : radix_(&radix), places_(places), pascal_power_(pascal_power) {
    for (; index != 0; index /= radix.base, ++length_) {
      places_[length_].index = static_cast<uint32_t>(index % radix.base);
      AddColumn(length_, places_[length_].index);
    }
  }

  // Each digit of the index that changes goes up by one, modulo the base.
  void Increment() {
    for (size_t k = 0; k < radix_->digits; ++k) {
      AddColumn(k, 1);
      length_ = std::max(length_, static_cast<uint16_t>(k + 1));
      if (++places_[k].index < radix_->base) return;
      places_[k].index = 0;
    }
  }

  double Plain() const {
    const auto head = static_cast<double>(head_);
    if (tail_ == 0) return head / radix_->head_scale;
    const double u = (head + static_cast<double>(tail_) / radix_->tail_scale) / radix_->head_scale;
    return std::clamp(u, 0x1p-65, kBelowOne);
  }

  // Digit d becomes a * d + c modulo the base. The c's are the digits of a random fraction, whose
  // rest also fills all the places after the index's last. A shift has a = 1 and one fraction.
  // Nested scrambling (Owen 1995, with the linear permutations of Matousek 1998) draws a, and a new
  // fraction, at each digit that is not zero: so both depend on all the digits before.
  double Randomised(uint64_t key, bool nested) const {
    const uint64_t base = radix_->base;
    const double shrink = 1 / static_cast<double>(base);
    uint64_t fraction = key;
    double weight = 1;
    double u = 0;
    for (size_t k = 0; k < length_; ++k) {
      uint64_t digit = places_[k].digit;
      const Uint128 expanded = Uint128{fraction} * base;
      fraction = static_cast<uint64_t>(expanded);
      if (nested && digit != 0) {
        const uint64_t node = Mix64(key + (k + 1) * 0x9E3779B97F4A7C15);
        fraction = key = Mix64(node ^ digit);
        digit = digit * Multiplier(node) % base;
      }
      digit += static_cast<uint64_t>(expanded >> 64);
      if (digit >= base) digit -= base;
      weight *= shrink;
      u += static_cast<double>(static_cast<int64_t>(digit)) * weight;
    }
    return KeptInside(u + UniformOfWord(fraction) * weight);
  }

 private:
  // A random unit modulo the base. The search ends at base - 1 at the latest.
  uint64_t Multiplier(uint64_t random) const {
    uint64_t unit = 1 + static_cast<uint64_t>(Uint128{random} * (radix_->base - 1) >> 64);
    while (!radix_->prime && std::gcd(unit, uint64_t{radix_->base}) != 1) ++unit;
    return unit;
  }

  // Entry k of column n of Pascal's matrix to the power p is C(n, k) p^(n - k).
  void AddColumn(size_t n, uint64_t times) {
    AddToDigit(n, times);
    if (pascal_power_ == 0) return;
    const uint64_t base = radix_->base;
    for (size_t k = n; k-- > 0;) {
      times = times * pascal_power_ % base;
      AddToDigit(k, kBinomials[n][k] % base * times % base);
    }
  }

  void AddToDigit(size_t k, uint64_t addend) {
    auto change = static_cast<int64_t>(addend);
    if (places_[k].digit + addend >= radix_->base) change -= radix_->base;
    places_[k].digit += static_cast<uint32_t>(change);
    (k < radix_->head_digits ? head_ : tail_) += change * radix_->weights[k];
  }

  const Radix* radix_;
  Place* places_;
  uint32_t pascal_power_;
  uint16_t length_ = 0;  // Of the index. The matrix is triangular, so later digits are zero.
  int64_t head_ = 0;
  int64_t tail_ = 0;
};

size_t PlacesOf(const std::vector<Radix>& radixes, uint32_t powers) {
  size_t places = 0;
  for (const Radix& radix : radixes) places += radix.digits * powers;
  return places;
}

class RadicalGenerator final : public PointGenerator {
 public:
  RadicalGenerator(const std::vector<Radix>& radixes, uint32_t powers, Start start)
      : randomise_(start.randomise),
        keys_(std::move(start.keys)),
        places_(PlacesOf(radixes, powers)) {
    odometers_.reserve(radixes.size() * powers);
    Odometer::Place* next = places_.data();
    for (const Radix& radix : radixes) {
      for (uint32_t power = 0; power < powers; ++power, next += radix.digits) {
        PollEvery<64>(odometers_.size());
        odometers_.emplace_back(radix, power, next, start.index);
      }
    }
  }

  void Uniforms(std::span<double> out) override {
    for (size_t first = 0; first < out.size(); first += odometers_.size()) {
      InStrides(odometers_.size(), 512, [&](size_t from, size_t count) {
        for (size_t j = from; j < from + count; ++j) {
          Odometer& odometer = odometers_[j];
          out[first + j] = randomise_ == Randomise::kNone
                               ? odometer.Plain()
                               : odometer.Randomised(keys_[j], randomise_ == Randomise::kOwen);
          odometer.Increment();
        }
      });
    }
  }

 private:
  Randomise randomise_;
  std::vector<uint64_t> keys_;
  std::vector<Odometer::Place> places_;
  std::vector<Odometer> odometers_;
};

class RadicalInverses final : public PointSet {
 public:
  RadicalInverses(const std::vector<uint32_t>& bases, uint32_t powers) : powers_(powers) {
    radixes_.reserve(bases.size());
    for (const uint32_t base : bases) {
      PollEvery<32>(radixes_.size());
      radixes_.emplace_back(base);
    }
  }

  std::unique_ptr<PointGenerator> From(Start start) const override {
    return std::make_unique<RadicalGenerator>(radixes_, powers_, std::move(start));
  }

  size_t TableBytes() const override {
    return radixes_.size() * (sizeof(Radix) + 16) + PlacesOf(radixes_, 1) * sizeof(int64_t);
  }
  size_t StateBytes() const override {
    return radixes_.size() * powers_ * (sizeof(Odometer) + sizeof(uint64_t)) +
           PlacesOf(radixes_, powers_) * sizeof(Odometer::Place);
  }

 private:
  std::vector<Radix> radixes_;
  uint32_t powers_;
};

}  // namespace

bool IsPrimeBase(uint32_t base) {
  for (uint32_t divisor = 2; divisor * divisor <= base; ++divisor) {
    if (base % divisor == 0) return false;
  }
  return base >= 2;
}

std::unique_ptr<PointSet> MakeRadicalInverses(const std::vector<uint32_t>& bases, uint32_t powers) {
  return std::make_unique<RadicalInverses>(bases, powers);
}

}  // namespace headwater::core::quasi
