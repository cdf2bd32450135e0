// The Berlekamp-Massey algorithm (Massey 1969) by divide and conquer. A run of its steps is a 2 by
// 2 matrix of polynomials that depends on as many terms as it has steps, so the work is that of a
// few multiplications and not quadratic.
#include "core/engines/binary/minimal_polynomial.h"

#include <array>
#include <cstdint>
#include <vector>

#include "core/base/interrupt.h"

namespace headwater::core::gf2 {
namespace {

// Two things that the steps transform alike: one for the current connection polynomial, and one
// for the earlier polynomial that corrects it.
using MasseyPair = std::array<Polynomial, 2>;
using MasseyMatrix = std::array<MasseyPair, 2>;  // Two columns.

MasseyPair Transformed(const MasseyMatrix& matrix, const MasseyPair& pair) {
  return {matrix[0][0] * pair[0] + matrix[1][0] * pair[1],
          matrix[0][1] * pair[0] + matrix[1][1] * pair[1]};
}

MasseyPair Sliced(const MasseyPair& pair, size_t first, size_t count) {
  return {pair[0].Slice(first, count), pair[1].Slice(first, count)};
}

class MasseySteps {
 public:
  // `errors` are the two polynomials times the sequence, from the present term on.
  MasseyMatrix Take(const MasseyPair& errors, size_t count) {
    if (count < 64) return TakeWithinWord(errors, count);
    Poll();
    const size_t half = count / 2;
    const MasseyMatrix first = Take(Sliced(errors, 0, half), half);
    const MasseyMatrix second =
        Take(Sliced(Transformed(first, errors), half, count - half), count - half);
    return {Transformed(second, first[0]), Transformed(second, first[1])};
  }

  size_t order() const { return order_; }

 private:
  MasseyMatrix TakeWithinWord(const MasseyPair& errors, size_t count) {
    // A row of the matrix, then its errors.
    std::array<uint64_t, 3> current = {1, 0, errors[0].Word(0)};
    std::array<uint64_t, 3> earlier = {0, 1, errors[1].Word(0)};
    for (size_t i = 0; i < count; ++i, ++term_) {
      if ((current[2] >> i & 1) != 0) {
        const std::array<uint64_t, 3> failed = current;
        for (size_t k = 0; k < 3; ++k) current[k] ^= earlier[k];
        if (2 * order_ <= term_) {
          earlier = failed;
          order_ = term_ + 1 - order_;
        }
      }
      for (uint64_t& word : earlier) word <<= 1;
    }
    const auto column = [&](size_t k) {
      return MasseyPair{Polynomial(std::vector{current[k]}), Polynomial(std::vector{earlier[k]})};
    };
    return {column(0), column(1)};
  }

  size_t term_ = 0;
  size_t order_ = 0;
};

}  // namespace

Polynomial MinimalPolynomial(const Polynomial& sequence, size_t count) {
  const Polynomial one = Polynomial::OfTerms({0});
  MasseySteps steps;
  const MasseyMatrix matrix = steps.Take({sequence, sequence.TimesZ() + one}, count);
  return Transformed(matrix, {one, one.TimesZ()})[0].Reversed(steps.order() + 1);
}

}  // namespace headwater::core::gf2
