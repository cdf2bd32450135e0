#include "core/engines/modular/lattice.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/base/interrupt.h"

namespace headwater::core {
namespace {

using LatticeBasis = std::vector<std::vector<BigInteger>>;

BigInteger InnerProduct(const std::vector<BigInteger>& x, const std::vector<BigInteger>& y) {
  BigInteger sum = 0;
  for (size_t i = 0; i < x.size(); ++i) sum += x[i] * y[i];
  return sum;
}

// divisor = first * x + second * y is the greatest common divisor of x > 0 and y >= 0.
struct Bezout {
  Bezout(BigInteger x, BigInteger y) : divisor(std::move(x)) {
    BigInteger next_first = 0;
    BigInteger next_second = 1;
    while (y != 0) {
      Poll();
      const BigInteger quotient = divisor / y;
      divisor = std::exchange(y, divisor - quotient * y);
      first = std::exchange(next_first, first - quotient * next_first);
      second = std::exchange(next_second, second - quotient * next_second);
    }
  }

  BigInteger divisor;
  BigInteger first = 1;
  BigInteger second = 0;
};

// A triangular basis of the dual lattice, cut down from Z^t by one word of the state at a time.
// The lattice holds m times each unit vector, so entries off the diagonal are reduced modulo m.
LatticeBasis DualBasis(std::span<const LatticeRow> rows, const BigInteger& modulus) {
  const size_t size = rows.size();
  LatticeBasis basis(size, std::vector<BigInteger>(size));
  for (size_t i = 0; i < size; ++i) basis[i][i] = 1;
  for (size_t word = 0; word < rows.front().size(); ++word) {
    // The combination of the vectors so far with the least weight, which is `least` modulo m.
    std::vector<BigInteger> lightest(size);
    BigInteger least = modulus;
    for (size_t i = 0; i < size; ++i) {
      Poll();
      BigInteger weight = 0;
      for (size_t j = 0; j <= i; ++j) weight += basis[i][j] * rows[j][word];
      weight = (weight % modulus + modulus) % modulus;
      if (weight == 0) continue;
      const Bezout bezout(least, weight);
      for (size_t j = 0; j <= i; ++j) {
        const BigInteger cut = (least * basis[i][j] - weight * lightest[j]) / bezout.divisor;
        lightest[j] = (bezout.first * lightest[j] + bezout.second * basis[i][j]) % modulus;
        basis[i][j] = j == i ? cut : cut % modulus;
      }
      least = bezout.divisor;
    }
  }
  return basis;
}

// LLL reduction in integers (Cohen, A Course in Computational Algebraic Number Theory, 2.6.7), and
// then Fincke and Pohst's search of all the short vectors.
class ReducedLattice {
 public:
  explicit ReducedLattice(LatticeBasis basis)
      : basis_(std::move(basis)), size_(basis_.size()), gram_(size_ + 1, 1), lambda_(size_) {
    size_t known = 0;
    Orthogonalise(0);
    for (size_t k = 1; k < size_;) {
      Poll();
      if (k > known) Orthogonalise(known = k);
      Shorten(k, k - 1);
      const BigInteger swapped = gram_[k + 1] * gram_[k - 1] + pow(lambda_[k][k - 1], 2);
      if (4 * swapped < 3 * gram_[k] * gram_[k]) {
        Swap(k, known, swapped / gram_[k]);
        k = std::max<size_t>(k - 1, 1);
      } else {
        for (size_t l = k - 1; l-- > 0;) Shorten(k, l);
        ++k;
      }
    }
  }

  // Doubles only guide the search, with room to spare. Every length compared is exact.
  BigInteger ShortestSquared() {
    for (size_t i = 0; i < size_; ++i) {
      height_[i] = Ratio(gram_[i + 1], gram_[i] * gram_[1]);
      for (size_t j = 0; j < i; ++j) mu_[i][j] = Ratio(lambda_[i][j], gram_[j + 1]);
    }
    shortest_ = gram_[1];
    Search(size_, 1 + 1e-6);
    return shortest_;
  }

 private:
  using Reals = std::array<double, kHighestLatticeDimension>;

  // To 2^-40, and no more than 2^20: a greater height rules out every multiple anyway.
  static double Ratio(const BigInteger& numerator, const BigInteger& denominator) {
    const BigInteger scaled = numerator * (int64_t{1} << 40) / denominator;
    return static_cast<double>(static_cast<int64_t>(std::min(scaled, BigInteger(1) << 60))) *
           0x1p-40;
  }

  void Orthogonalise(size_t k) {
    lambda_[k].resize(k);
    for (size_t j = 0; j <= k; ++j) {
      Poll();
      BigInteger u = InnerProduct(basis_[k], basis_[j]);
      for (size_t i = 0; i < j; ++i) {
        u = (gram_[i + 1] * u - lambda_[k][i] * lambda_[j][i]) / gram_[i];
      }
      (j < k ? lambda_[k][j] : gram_[k + 1]) = u;
    }
  }

  void Shorten(size_t k, size_t l) {
    const BigInteger& unit = gram_[l + 1];
    const BigInteger twice = 2 * abs(lambda_[k][l]);
    if (twice <= unit) return;
    const BigInteger times = (twice + unit) / (2 * unit) * lambda_[k][l].sign();
    for (size_t j = 0; j < size_; ++j) basis_[k][j] -= times * basis_[l][j];
    lambda_[k][l] -= times * unit;
    for (size_t i = 0; i < l; ++i) lambda_[k][i] -= times * lambda_[l][i];
  }

  void Swap(size_t k, size_t known, const BigInteger& new_gram) {
    basis_[k].swap(basis_[k - 1]);
    for (size_t j = 0; j + 1 < k; ++j) lambda_[k][j].swap(lambda_[k - 1][j]);
    const BigInteger& link = lambda_[k][k - 1];
    for (size_t i = k + 1; i <= known; ++i) {
      const BigInteger old = lambda_[i][k];
      lambda_[i][k] = (gram_[k + 1] * lambda_[i][k - 1] - link * old) / gram_[k];
      lambda_[i][k - 1] = (new_gram * old + link * lambda_[i][k]) / gram_[k + 1];
    }
    gram_[k] = new_gram;
  }

  // Chooses the multiples of the first `free` vectors, within `room` of the first one's length.
  void Search(size_t free, double room) {
    Poll();
    if (free == 0) {
      std::vector<BigInteger> sum(size_);
      for (size_t i = 0; i < size_; ++i) {
        for (size_t j = 0; j < size_; ++j) sum[j] += multiples_[i] * basis_[i][j];
      }
      const BigInteger squared = InnerProduct(sum, sum);
      if (squared != 0) shortest_ = std::min(shortest_, squared);
      return;
    }
    const size_t level = free - 1;
    double centre = 0;
    for (size_t i = free; i < size_; ++i) centre -= multiples_[i] * mu_[i][level];
    const double reach = std::sqrt(room / height_[level]);
    const auto last = static_cast<int>(std::floor(centre + reach));
    for (auto x = static_cast<int>(std::ceil(centre - reach)); x <= last; ++x) {
      multiples_[level] = x;
      Search(level, std::max(0.0, room - height_[level] * (x - centre) * (x - centre)));
    }
  }

  LatticeBasis basis_;
  size_t size_;
  std::vector<BigInteger> gram_;  // gram_[i] is the Gram determinant of the first i vectors.
  LatticeBasis lambda_;           // Gram-Schmidt's mu[i][j] times gram_[j + 1].
  Reals height_ = {};             // Squared Gram-Schmidt lengths, over the first.
  std::array<Reals, kHighestLatticeDimension> mu_ = {};
  std::array<int, kHighestLatticeDimension> multiples_ = {};
  BigInteger shortest_;
};

}  // namespace

BigInteger NuSquared(std::span<const LatticeRow> rows, const BigInteger& modulus) {
  return ReducedLattice(DualBasis(rows, modulus)).ShortestSquared();
}

int TripleHermitePower(size_t dimension) {
  constexpr std::array<int, 7> kFromTwo = {4, 6, 12, 24, 64, 192, 768};
  return kFromTwo[dimension - 2];
}

}  // namespace headwater::core
