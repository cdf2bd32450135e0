// Arithmetic without carries on arrays of words, least significant first.
#pragma once

#include <cstdint>
#include <span>

namespace headwater::core::gf2 {

// product = left * right. The factors have the same even length, and the product twice that.
void MultiplyWords(std::span<const uint64_t> left, std::span<const uint64_t> right,
                   std::span<uint64_t> product);

// sum[i] ^= term[i] for each word of `term`.
void AddWords(std::span<const uint32_t> term, uint32_t* sum);
void AddWords(std::span<const uint64_t> term, uint64_t* sum);

}  // namespace headwater::core::gf2
