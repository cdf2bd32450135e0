// The steps of the twisted engines, each as a scalar definition and as vector code that equals it.
// The state slides: step k reads from state[k] on and writes just past the state's end.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace headwater::core::gf2 {

// A twisted GFSR with tempering. The letters are those of Matsumoto and Nishimura (1998).
template <typename Word>
struct TwisterRule {
  size_t n, m;
  Word lower_mask;  // The bits taken from the second-oldest word.
  Word a;
  int u, s, t, l;
  Word d, b, c;
};

// A step's output is the word that it drops, tempered.
template <typename Word>
void ScalarTwist(const TwisterRule<Word> rule, Word* state, size_t steps, Word* outputs) {
  for (size_t k = 0; k < steps; ++k) {
    Word y = state[k];
    const Word joined = (y & ~rule.lower_mask) | (state[k + 1] & rule.lower_mask);
    state[k + rule.n] = state[k + rule.m] ^ joined >> 1 ^ (joined & 1) * rule.a;
    y ^= y >> rule.u & rule.d;
    y ^= y << rule.s & rule.b;
    y ^= y << rule.t & rule.c;
    outputs[k] = y ^ y >> rule.l;
  }
}

void VectorTwist(const TwisterRule<uint32_t>& rule, uint32_t* state, size_t steps,
                 uint32_t* outputs);
void VectorTwist(const TwisterRule<uint64_t>& rule, uint64_t* state, size_t steps,
                 uint64_t* outputs);

// The names are those of Saito and Matsumoto (2008). `sl2` and `sr2` count bytes.
struct SfmtRule {
  size_t blocks() const { return exponent / 128 + 1; }

  size_t exponent, pos1;
  int sl1, sl2, sr1, sr2;
  std::array<uint32_t, 4> mask;
  std::array<uint32_t, 4> parity;
};

// A step makes one block of 128 bits, whose four words are its outputs.
void ScalarSfmt(const SfmtRule& rule, uint32_t* state, size_t steps, uint32_t* outputs);
void VectorSfmt(const SfmtRule& rule, uint32_t* state, size_t steps, uint32_t* outputs);

// Equal to ScaledUniform{offset, 0x1p-32} of each word, for an offset of 0 or 1/2.
void VectorUniforms(std::span<const uint32_t> words, double offset, double* out);

}  // namespace headwater::core::gf2
