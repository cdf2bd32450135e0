// L z, for independent normals z by inversion and a root L of a covariance.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/base/path.h"
#include "core/laws/vector/cholesky.h"

namespace headwater::core {

// A row's products are added in this many running sums, which do not wait for each other. Those
// left over at its end are added last.
inline constexpr size_t kRunningSums = 4;

// Neighbouring rows of L side by side, column after column, with zeros for what is left over.
struct RowPanel {
  static constexpr size_t kRows = 16;
  struct alignas(64) Column {
    double entries[kRows] = {};
  };

  std::vector<Column> columns;
};

// On Highway: each row's running sums, added together, for `variates` sets of normals that lie
// `size` apart. Writes RowPanel::kRows totals for each.
void MultiplyPanel(const RowPanel& panel, const double* normals, size_t size, size_t variates,
                   double* totals);

class CorrelatedNormals {
 public:
  CorrelatedNormals(const MatrixColumns& root, size_t size);

  size_t size() const { return rows_.size(); }
  size_t MemoryBytes() const { return 256 + size() * (256 + 16 * size()); }

  // Takes size() uniforms for each variate. Large matrices are quickest with many at once.
  void Draw(std::span<const double> uniforms, std::span<double> out, Path path) const;

 private:
  void ByPanels(std::span<const double> normals, std::span<double> out) const;

  std::vector<std::vector<double>> rows_;  // Without their trailing zeros.
  std::vector<RowPanel> panels_;           // The same again, unless the matrix is small.
};

}  // namespace headwater::core
