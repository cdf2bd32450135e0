// Makes a slow quantile function fast, by piecewise polynomials (see piece.h). Each is checked
// against the function, which itself serves the pieces that fail and the far tails.
//
// A piece depends on the function alone. The first few values each fit their own piece and forget
// it; once that has cost about as much as the whole table would, the table is built. So new
// parameters are cheap, and a value does not depend on what came before.
#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "core/base/once.h"
#include "core/base/path.h"
#include "core/laws/continuous/inversion/piece.h"

namespace headwater::core {

// Safe to share between threads.
class QuantileTable {
 public:
  using Function = std::function<double(Tail)>;
  // The error allowed in a value of this size.
  using Tolerance = std::function<double(double size)>;

  static constexpr size_t kMemoryBytes = 2 * Piece::kCount * sizeof(Piece) + 1024;

  QuantileTable(Function function, Tolerance tolerance)
      : function_(std::move(function)), tolerance_(std::move(tolerance)) {}

  // Writes placement(quantile) for each uniform. The spans have one size and do not overlap.
  void Evaluate(std::span<const double> uniforms, const Placement& placement, std::span<double> out,
                Path path) const;

  // Whether polynomials fit a sample of the hardest pieces.
  bool FitsWell() const;

 private:
  Piece Fit(bool upper, size_t index) const;
  double ValueIn(const Piece& piece, Tail tail) const;
  void LookUp(const Piece* table, std::span<const double> uniforms, const Placement& placement,
              std::span<double> out, Path path) const;
  // Null while it is cheaper to do without.
  const Piece* PiecesFor(size_t values) const;

  Function function_;
  Tolerance tolerance_;
  mutable std::atomic<size_t> values_without_table_ = 0;
  mutable Once built_;
  mutable std::vector<Piece> pieces_;
};

}  // namespace headwater::core
