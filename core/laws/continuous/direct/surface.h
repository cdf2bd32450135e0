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

  // The patch of a point whose x and y are from 0 to 1, which it measures anew, in patches from the
  // centre. Entry [i][j] belongs to x^i y^j. It is aligned for any vector of a line.
  const Grid& PatchAt(double& x, double& y) const {
    x *= columns_;
    y *= rows_;
    const int column = std::min(static_cast<int>(x), columns_ - 1);
    const int row = std::min(static_cast<int>(y), rows_ - 1);
    const Patch* patch = patches_[row * columns_ + column].load(std::memory_order_acquire);
    if (patch == nullptr) patch = Fit(column, row);
    x -= column + 0.5;
    y -= row + 0.5;
    return patch->terms;
  }

 private:
  struct alignas(64) Patch {
    Grid terms;
  };

  static Line PowersThrough(const Line& nodes, Line values);
  const Patch* Fit(int column, int row) const;

  Function function_;
  int columns_;
  int rows_;
  mutable std::vector<std::atomic<const Patch*>> patches_;
};

}  // namespace headwater::core
