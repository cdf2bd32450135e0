// A smooth function on the unit square, as polynomials on a grid of patches. A patch is fitted when
// it is first needed, and depends on the function alone.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <vector>

namespace headwater::core {

// Safe to share between threads.
class Surface {
 public:
  static constexpr size_t kTerms = 8;
  using Line = std::array<double, kTerms>;
  using Grid = std::array<Line, kTerms>;
  // Entry [i][j] is the value at xs[i] and ys[j].
  using Function = Grid (*)(const Line& xs, const Line& ys);

  // The function is never called on the edge of the square.
  Surface(Function function, int columns, int rows);
  ~Surface();

  // For x and y from 0 to 1.
  double At(double x, double y) const {
    x *= columns_;
    y *= rows_;
    const int column = std::min(static_cast<int>(x), columns_ - 1);
    const int row = std::min(static_cast<int>(y), rows_ - 1);
    const Patch* patch = patches_[row * columns_ + column].load(std::memory_order_acquire);
    if (patch == nullptr) patch = Fit(column, row);
    x -= column + 0.5;
    y -= row + 0.5;

    Line in_y;
    const auto& t = patch->terms;
    const double square = x * x;
    // A loop with no chain between its turns, which compilers turn into vectors.
#pragma GCC unroll 1
    for (size_t j = 0; j < kTerms; ++j) {
      in_y[j] = Estrin(t[0][j], t[1][j], t[2][j], t[3][j], x, square) +
                Estrin(t[4][j], t[5][j], t[6][j], t[7][j], x, square) * (square * square);
    }
    return Estrin(in_y[0], in_y[1], in_y[2], in_y[3], y, y * y) +
           Estrin(in_y[4], in_y[5], in_y[6], in_y[7], y, y * y) * ((y * y) * (y * y));
  }

 private:
  // Entry [i][j] belongs to x^i y^j, measured in patches from the centre.
  struct alignas(64) Patch {
    Grid terms;
  };

  static double Estrin(double c0, double c1, double c2, double c3, double x, double square) {
    return (c0 + c1 * x) + (c2 + c3 * x) * square;
  }
  static Line PowersThrough(const Line& nodes, Line values);
  const Patch* Fit(int column, int row) const;

  Function function_;
  int columns_;
  int rows_;
  mutable std::vector<std::atomic<const Patch*>> patches_;
};

}  // namespace headwater::core
