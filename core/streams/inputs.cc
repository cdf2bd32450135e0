#include "core/streams/inputs.h"

#include <algorithm>
#include <array>
#include <bit>

#include "core/streams/sampler.h"

namespace headwater::core {

uint32_t PositionsPerWord(const EngineTraits& traits) {
  const uint64_t largest_digit = traits.highest_bits - traits.lowest_bits;
  if (largest_digit == UINT64_MAX || largest_digit == 0) return 1;
  const uint64_t base = largest_digit + 1;
  if (std::has_single_bit(base)) {
    const int bits = std::countr_zero(base);
    return (63 + bits) / bits;
  }
  // No power of this base is a multiple of 2^64. With 2^92 numbers or more, each word's chance is
  // within 2^-28 of its due, relatively, which no sample of 64-bit words could show.
  constexpr Uint128 kEnough = Uint128{1} << 92;
  uint32_t digits = 1;
  for (Uint128 missing = (kEnough - 1) / base; missing != 0; missing /= base) ++digits;
  return digits;
}

void ReadUniforms(const EngineTraits& traits, Generator& generator, Input input, bool antithetic,
                  std::span<double> out) {
  constexpr double kLargestUniform = 1 - 0x1p-53;
  generator.Uniforms(out);
  if (antithetic) {
    for (double& u : out) u = 1 - u;
  }
  // No coordinate of a point is ever 1, not even of the origin mirrored.
  const bool keeps_ends = traits.touches_ends && input == Input::kServedUniforms &&
                          !(antithetic && traits.dimension != 0);
  // 1 - u rounds to 1 for the smallest uniforms of an engine that is finer than 2^-53.
  const bool may_touch = traits.touches_ends || (antithetic && traits.uniform_step < 0x1p-52);
  if (keeps_ends || !may_touch) return;
  const double near_zero = std::max(traits.uniform_step / 2, 0x1p-65);
  const double near_one = std::min(1 - near_zero, kLargestUniform);
  for (double& u : out) {
    if (u == 0) u = near_zero;
    if (u == 1) u = near_one;
  }
}

void ReadWords(const EngineTraits& traits, Generator& generator, std::span<uint64_t> out) {
  const uint32_t digits = PositionsPerWord(traits);
  if (digits == 1) {
    generator.Bits(out);
    return;
  }
  const uint64_t base = traits.highest_bits - traits.lowest_bits + 1;
  std::array<uint64_t, 512> raw;
  while (!out.empty()) {
    const size_t words = std::min(out.size(), raw.size() / digits);
    generator.Bits(std::span(raw).first(words * digits));
    for (size_t i = 0; i < words; ++i) {
      uint64_t word = 0;
      for (size_t j = digits; j-- > 0;) {
        word = word * base + (raw[i * digits + j] - traits.lowest_bits);
      }
      out[i] = word;
    }
    out = out.subspan(words);
  }
}

}  // namespace headwater::core
