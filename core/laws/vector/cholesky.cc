// The left-looking form (Golub and Van Loan, "Matrix Computations", 4.2), which only reads the
// columns already made. They are subtracted one by one in their order, which decides the bits.
#include "core/laws/vector/cholesky.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/interrupt.h"

namespace headwater::core {
namespace {

// Rows are swapped as they become pivots, so that those left lie together.
class Elimination {
 public:
  Elimination(std::span<const double> matrix, size_t size)
      : matrix_(matrix), rows_(size), diagonal_(size) {
    std::iota(rows_.begin(), rows_.end(), 0);
    for (size_t i = 0; i < size; ++i) diagonal_[i] = matrix[i * size + i];
  }

  size_t rank() const { return columns_.size(); }
  std::span<const double> diagonal() const { return diagonal_; }

  // Of equal pivots, the first in the matrix.
  size_t LargestPivot() const {
    size_t best = rank();
    for (size_t i = best + 1; i < rows_.size(); ++i) {
      const bool tied = diagonal_[i] == diagonal_[best] && rows_[i] < rows_[best];
      if (tied || diagonal_[i] > diagonal_[best]) best = i;
    }
    return best;
  }

  void Eliminate(size_t pivot) {
    const size_t step = rank();
    std::swap(rows_[step], rows_[pivot]);
    std::swap(diagonal_[step], diagonal_[pivot]);
    for (std::vector<double>& column : columns_) std::swap(column[step], column[pivot]);
    std::vector<double> column = Remainder(step);
    const double deviation = std::sqrt(column[step]);
    for (size_t i = step; i < column.size(); ++i) {
      column[i] /= deviation;
      diagonal_[i] -= column[i] * column[i];
    }
    columns_.push_back(std::move(column));
  }

  // What is left of a column, from its diagonal down.
  std::vector<double> Remainder(size_t at) const {
    const size_t size = rows_.size();
    std::vector<double> rest(size);
    for (size_t i = at; i < size; ++i) rest[i] = matrix_[rows_[at] * size + rows_[i]];
    size_t done = 0;
    Poll();
    for (; done + 4 <= rank(); done += 4) {
      PollEvery<16>(done / 4);
      Subtract<4>(done, at, rest);
    }
    for (; done < rank(); ++done) Subtract<1>(done, at, rest);
    return rest;
  }

  MatrixColumns Columns() && {
    for (std::vector<double>& column : columns_) {
      Poll();
      const std::vector<double> swapped = column;
      for (size_t i = 0; i < rows_.size(); ++i) column[rows_[i]] = swapped[i];
    }
    return std::move(columns_);
  }

 private:
  template <size_t kCount>
  void Subtract(size_t first, size_t at, std::span<double> rest) const {
    const double* columns[kCount];
    double factors[kCount];
    for (size_t k = 0; k < kCount; ++k) {
      columns[k] = columns_[first + k].data();
      factors[k] = columns[k][at];
    }
    for (size_t i = at; i < rest.size(); ++i) {
      double entry = rest[i];
      for (size_t k = 0; k < kCount; ++k) entry -= factors[k] * columns[k][i];
      rest[i] = entry;
    }
  }

  std::span<const double> matrix_;
  std::vector<size_t> rows_;
  std::vector<double> diagonal_;
  MatrixColumns columns_;
};

}  // namespace

std::optional<MatrixColumns> CholeskyColumns(std::span<const double> matrix, size_t size,
                                             const CholeskyLimits& limits, bool pivoting) {
  Elimination elimination(matrix, size);
  // The diagonal only falls, so one that is too low settles the matter.
  const auto is_sound = [&](double entry) { return entry >= -limits.remainder; };
  while (elimination.rank() < size) {
    const size_t pivot = pivoting ? elimination.LargestPivot() : elimination.rank();
    if (!(elimination.diagonal()[pivot] > limits.least_pivot)) break;
    elimination.Eliminate(pivot);
    if (!std::ranges::all_of(elimination.diagonal(), is_sound)) return std::nullopt;
  }
  const auto is_zero = [&](double entry) { return std::abs(entry) <= limits.remainder; };
  for (size_t at = elimination.rank(); at < size; ++at) {
    if (!std::ranges::all_of(elimination.Remainder(at), is_zero)) return std::nullopt;
  }
  return std::move(elimination).Columns();
}

}  // namespace headwater::core
