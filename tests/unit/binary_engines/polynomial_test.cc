#include "core/engines/binary/polynomial.h"

#include <gtest/gtest.h>

#include <vector>

#include "core/engines/binary/minimal_polynomial.h"
#include "tests/unit/binary_engines/each_target.h"

namespace headwater::core::gf2 {
namespace {

Polynomial Arbitrary(size_t length, uint64_t seed) {
  std::vector<uint64_t> words(length / 64 + 1);
  for (size_t i = 0; i < words.size(); ++i) words[i] = Mix64((seed << 32) + i + 1);
  return Polynomial(words).Slice(0, length - 1) + Polynomial::OfTerms({length - 1});
}

Polynomial ProductByShifting(const Polynomial& left, Polynomial right) {
  Polynomial product;
  for (size_t i = 0; i < left.Length(); ++i, right = right.TimesZ()) {
    if (left.Coefficient(i)) product = product + right;
  }
  return product;
}

TEST(Polynomial, ProductEqualsShiftingAndAddingOnEveryInstructionSet) {
  for (const size_t left_length : {1, 64, 65, 700, 1345, 2753, 6000}) {
    for (const size_t right_length : {1, 63, 129, 1408, 2600, 9000}) {
      const Polynomial left = Arbitrary(left_length, 1);
      const Polynomial right = Arbitrary(right_length, 2);
      const Polynomial expected = ProductByShifting(left, right);
      ForEachTarget(
          [&] { EXPECT_EQ(left * right, expected) << left_length << " " << right_length; });
    }
  }
  EXPECT_EQ(Arbitrary(100, 1) * Polynomial(), Polynomial());
}

TEST(Polynomial, SquareEqualsProduct) {
  const Polynomial value = Arbitrary(1000, 3);
  EXPECT_EQ(value.Squared(), value * value);
}

TEST(Polynomial, ReductionGivesTheRemainder) {
  for (const size_t degree : {1, 2, 63, 64, 65, 128, 3000}) {
    const Modulus modulus(Arbitrary(degree + 1, 4));
    const Polynomial remainder = Arbitrary(degree, 5);
    EXPECT_EQ(modulus.Reduce(Arbitrary(degree, 6) * modulus.polynomial() + remainder), remainder);
  }
}

// The characteristic polynomial of xoshiro256, and the constants of the authors' jump().
TEST(Polynomial, PowerOfZGivesXoshirosJump) {
  const Modulus modulus(Polynomial(std::vector<uint64_t>{
      0x9D116F2BB0F0F001, 0x0280002BCEFD1A5E, 0x04B4EDCF26259F85, 0x0003C03C3F3ECB19, 1}));
  EXPECT_EQ(modulus.PowerOfZ(Steps::PowerOfTwo(128)),
            Polynomial(std::vector<uint64_t>{0x180EC6D33CFD0ABA, 0xD5A61266F0C9392C,
                                             0xA9582618E03FC9AA, 0x39ABDC4529B1661C}));
}

// The impulse response of a recurrence obeys no shorter one.
TEST(MinimalPolynomial, RecoversARecurrenceFromTwiceItsDegreeInTerms) {
  for (const size_t degree : {1, 5, 31, 32, 64, 200, 777}) {
    const Polynomial expected = Arbitrary(degree + 1, degree);
    Polynomial sequence = Polynomial::OfTerms({degree - 1});
    for (size_t n = degree; n < 2 * degree; ++n) {
      bool term = false;
      for (size_t k = 0; k < degree; ++k) {
        term ^= expected.Coefficient(k) && sequence.Coefficient(n - degree + k);
      }
      if (term) sequence = sequence + Polynomial::OfTerms({n});
    }
    EXPECT_EQ(MinimalPolynomial(sequence, 2 * degree), expected) << degree;
  }
  EXPECT_EQ(MinimalPolynomial({}, 100), Polynomial::OfTerms({0}));
}

}  // namespace
}  // namespace headwater::core::gf2
