// What a SmoothLaw gives at any scale and location, without making one for each.
//
// Where its table holds z, that table serves every scale. Where it holds x, its pieces are fitted
// to scaled values, so their rounding depends on the scale. Then one piece is fitted for each
// value, from unscaled values that are kept.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/laws/continuous/inversion/piece.h"
#include "core/laws/continuous/inversion/quadrature.h"
#include "core/laws/continuous/inversion/smooth_law.h"

namespace headwater::core {

// A curve's values at the nodes of a piece, and then at its checks. For Curve::kExp, their roots.
using PieceSamples = std::array<double, kPieceNodes.size() + kPieceChecks.size()>;

// For each uniform, fits its piece to the scaled samples and evaluates it. A gap gives NaN.
void RefitPieces(Curve curve, std::span<const PieceSamples* const> samples,
                 std::span<const Placement> placements, const double* uniforms, double* out,
                 Path path);

// Serves one thread.
class RescaledTable {
 public:
  // The link's curve is Curve::kExp or Curve::kLogistic, and its placement is ignored.
  RescaledTable(const Shape& shape, const Link& link);

  // Gives NaN where the scale may decide which table the law has: that takes the law itself.
  void Quantiles(std::span<const Placement> placements, std::span<const double> uniforms,
                 std::span<double> out, Path path);

  size_t MemoryBytes() const {
    return sizeof(*this) + quadrature_.MemoryBytes() + (of_z_ ? of_z_->MemoryBytes() : 0) +
           pieces_.capacity() * sizeof(PieceSamples) + chosen_.capacity() * sizeof(void*);
  }

 private:
  const PieceSamples& SamplesAt(Tail tail);
  double CurveAt(Tail tail) const;
  double Scaled(double scale, double curve) const;
  bool FitsWithin(double tolerance, double when_extreme) const;

  Link link_;
  Quadrature quadrature_;
  ContinuousPtr of_z_;                // If the table holds z.
  std::vector<PieceSamples> pieces_;  // If it holds x. NaN until they are needed.
  std::vector<const PieceSamples*> chosen_;
};

}  // namespace headwater::core
