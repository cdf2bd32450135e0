// The textbook's three ways from a residue x modulo m to a uniform.
#pragma once

#include <algorithm>
#include <cstdint>

#include "absl/strings/string_view.h"
#include "core/engines/engine.h"
#include "core/engines/modular/modulus.h"
#include "core/spec/parameter.h"

namespace headwater::core {

inline constexpr absl::string_view kOverM = "over_m";
inline constexpr absl::string_view kOverMMinus1 = "over_m_minus_1";
inline constexpr absl::string_view kMidpoint = "midpoint";

// `usual` is kOverM or kMidpoint.
inline Parameter OutputParameter(absl::string_view usual) {
  return Choice("output",
                "The uniform: over_m is x/m, over_m_minus_1 is x/(m-1), midpoint is (x+1/2)/m",
                {usual, kOverMMinus1, usual == kOverM ? kMidpoint : kOverM});
}

// Above 2^53, x and m are rounded to doubles first, and only x/(m-1) may come out as 1.
class ResidueUniform {
 public:
  ResidueUniform(Modulus modulus, absl::string_view rule)
      : last_(modulus.last()),
        offset_(rule == kMidpoint ? 0.5 : 0),
        divisor_(static_cast<double>(rule == kOverMMinus1 ? last_ : modulus.value())),
        reciprocal_(1 / divisor_),
        highest_(rule == kOverMMinus1 ? 1 : 1 - 0x1p-53),
        multiplies_(modulus.IsPowerOfTwo() && rule != kOverMMinus1) {}

  double operator()(uint64_t x) const {
    if (last_ >> 52 == 0) return Divide(static_cast<double>(static_cast<int64_t>(x)));
    // Rounds once, as converting x does, but without a branch on its top bit.
    const double high = static_cast<uint32_t>(x >> 32);
    return std::min(Divide(high * 0x1p32 + static_cast<uint32_t>(x)), highest_);
  }

  double offset() const { return offset_; }
  // Whether the divisor is m and a power of two, so that its reciprocal is exact.
  bool multiplies() const { return multiplies_; }

  // The same values with no branch, for an m of at most 2^52.
  auto Narrow() const {
    return [offset = offset_, divisor = divisor_](uint64_t x) {
      return (static_cast<double>(static_cast<int64_t>(x)) + offset) / divisor;
    };
  }

  // For residues from `lowest` up that lie `grain` apart.
  EngineTraits Traits(uint64_t lowest, Uint128 grain) const {
    return {.lowest_bits = lowest,
            .highest_bits = last_,
            .uniform_step = static_cast<double>(grain) / divisor_,
            .touches_ends = (*this)(lowest) == 0 || highest_ == 1};
  }

 private:
  double Divide(double x) const {
    return multiplies_ ? (x + offset_) * reciprocal_ : (x + offset_) / divisor_;
  }

  uint64_t last_;
  double offset_;
  double divisor_;
  double reciprocal_;
  double highest_;
  bool multiplies_;
};

}  // namespace headwater::core
