#include "core/laws/vector/correlated_normals.h"

#include <algorithm>

#include "core/base/interrupt.h"
#include "core/laws/continuous/standard.h"

namespace headwater::core {
namespace {

size_t SummedLength(const std::vector<double>& row) {
  return row.size() / kRunningSums * kRunningSums;
}

double RunningSums(const std::vector<double>& row, const double* normals) {
  double sums[kRunningSums] = {};
  for (size_t j = 0; j < SummedLength(row); j += kRunningSums) {
    for (size_t k = 0; k < kRunningSums; ++k) sums[k] += row[j + k] * normals[j + k];
  }
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

double WithLeftovers(double total, const std::vector<double>& row, const double* normals) {
  for (size_t j = SummedLength(row); j < row.size(); ++j) total += row[j] * normals[j];
  return total;
}

}  // namespace

CorrelatedNormals::CorrelatedNormals(const MatrixColumns& root, size_t size) : rows_(size) {
  for (size_t i = 0; i < size; ++i) {
    Poll();
    size_t length = root.size();
    while (length > 0 && root[length - 1][i] == 0) --length;
    rows_[i].resize(length);
    for (size_t j = 0; j < length; ++j) rows_[i][j] = root[j][i];
  }
  if (size < 2 * RowPanel::kRows) return;
  panels_.resize((size + RowPanel::kRows - 1) / RowPanel::kRows);
  for (size_t first = 0; first < size; first += RowPanel::kRows) {
    Poll();
    const auto rows = std::span(rows_).subspan(first, std::min(RowPanel::kRows, size - first));
    std::vector<RowPanel::Column>& columns = panels_[first / RowPanel::kRows].columns;
    columns.resize(SummedLength(*std::ranges::max_element(rows, {}, SummedLength)));
    for (size_t i = 0; i < rows.size(); ++i) {
      for (size_t j = 0; j < SummedLength(rows[i]); ++j) columns[j].entries[i] = rows[i][j];
    }
  }
}

void CorrelatedNormals::Draw(std::span<const double> uniforms, std::span<double> out,
                             Path path) const {
  std::vector<double> normals(uniforms.size());
  StandardNormalQuantiles(uniforms, normals, path);
  if (path == Path::kVector && !panels_.empty()) return ByPanels(normals, out);
  for (size_t start = 0; start < normals.size(); start += size()) {
    for (size_t i = 0; i < size(); ++i) {
      PollEvery<64>(i);
      out[start + i] =
          WithLeftovers(RunningSums(rows_[i], &normals[start]), rows_[i], &normals[start]);
    }
  }
}

void CorrelatedNormals::ByPanels(std::span<const double> normals, std::span<double> out) const {
  const size_t variates = normals.size() / size();
  std::vector<double> totals(variates * RowPanel::kRows);
  for (size_t first = 0; first < size(); first += RowPanel::kRows) {
    Poll();
    MultiplyPanel(panels_[first / RowPanel::kRows], normals.data(), size(), variates,
                  totals.data());
    for (size_t i = first; i < std::min(first + RowPanel::kRows, size()); ++i) {
      for (size_t variate = 0; variate < variates; ++variate) {
        const double total = totals[variate * RowPanel::kRows + (i - first)];
        out[variate * size() + i] = WithLeftovers(total, rows_[i], &normals[variate * size()]);
      }
    }
  }
}

}  // namespace headwater::core
