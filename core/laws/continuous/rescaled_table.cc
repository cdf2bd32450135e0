#include "core/laws/continuous/rescaled_table.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/base/interrupt.h"
#include "core/laws/continuous/inversion/quantile_table.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

constexpr double kNotYetKnown = std::numeric_limits<double>::quiet_NaN();

// Products of two such numbers neither overflow nor lose digits in a piece.
bool IsModerateSize(double size) { return size >= 1e-100 && size <= 1e100; }

}  // namespace

RescaledTable::RescaledTable(const Shape& shape, const Link& link)
    : link_{link.curve, link.slope, link.offset},
      quadrature_(CoverDensity(shape(0), -kUnbounded, kUnbounded).value()) {
  // A scale moves a piece's error by rounding alone, which is far less than this margin.
  constexpr double kMargin = 5e-15;
  if (FitsWithin(SmoothLaw::kTableError - kMargin, -kUnbounded)) {
    pieces_.resize(2 * Piece::kCount, {kNotYetKnown});
  } else if (!FitsWithin(SmoothLaw::kTableError + kMargin, kUnbounded)) {
    of_z_ = SmoothLaw::Make({shape, link_}).value()->Linked({});
  }
}

void RescaledTable::Quantiles(std::span<const Placement> placements,
                              std::span<const double> uniforms, std::span<double> out, Path path) {
  if (of_z_) {
    of_z_->Quantiles(uniforms, out, path);
  } else if (!pieces_.empty()) {
    chosen_.clear();
    for (const double u : uniforms) chosen_.push_back(&SamplesAt(Tail::Of(u)));
    RefitPieces(link_.curve, chosen_, placements, uniforms.data(), out.data(), path);
  }
  for (size_t i = 0; i < out.size(); ++i) {
    const Placement placement = placements[i].WithoutNegativeZeros();
    if (!IsModerateSize(placement.scale) || (!of_z_ && pieces_.empty())) {
      out[i] = kNotYetKnown;
    } else if (of_z_) {
      out[i] = Link{link_.curve, link_.slope, link_.offset, placement}(out[i]);
    } else {
      if (std::isnan(out[i])) out[i] = Scaled(placement.scale, CurveAt(Tail::Of(uniforms[i])));
      out[i] = placement.Clamp(placement.location + out[i]);
    }
  }
}

const PieceSamples& RescaledTable::SamplesAt(Tail tail) {
  const size_t index = Piece::IndexOf(tail.mass);
  PieceSamples& samples = pieces_[2 * index + (tail.upper ? 1 : 0)];
  // The first piece stays unknown, and so is a gap.
  if (std::isnan(samples[0]) && index != 0) {
    Poll();
    const double edge = Piece::EdgeAt(index);
    const double width = edge - Piece::EdgeAt(index - 1);
    const auto at = [&](double share) { return CurveAt({tail.upper, edge - share * width}); };
    std::ranges::transform(kPieceChecks,
                           std::ranges::transform(kPieceNodes, samples.begin(), at).out, at);
  }
  return samples;
}

double RescaledTable::CurveAt(Tail tail) const {
  const double z = quadrature_.Quantile(tail);
  return link_.curve == Curve::kExp ? Exp(link_.HalfAt(z)) : link_(z);
}

double RescaledTable::Scaled(double scale, double curve) const {
  const Link link{.placement = {.scale = scale}};
  return link_.curve == Curve::kExp ? link.OfRoot(curve) : link.placement(curve);
}

bool RescaledTable::FitsWithin(double tolerance, double when_extreme) const {
  return QuantileTable(
             [this](Tail tail) { return Scaled(1, CurveAt(tail)); },
             [=](double size) { return IsModerateSize(size) ? tolerance * size : when_extreme; })
      .FitsWell();
}

}  // namespace headwater::core
