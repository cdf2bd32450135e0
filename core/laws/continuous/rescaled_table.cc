#include "core/laws/continuous/rescaled_table.h"

#include <functional>

#include "core/laws/continuous/inversion/quantile_table.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

// Products of two such numbers neither overflow nor lose digits in a piece.
bool IsModerateSize(double size) { return size >= 1e-100 && size <= 1e100; }

}  // namespace

RescaledTable::RescaledTable(const Shape& shape, const Link& link)
    : link_{link.curve, link.slope, link.offset},
      quadrature_(CoverDensity(shape(0), -kUnbounded, kUnbounded).value()) {
  // A scale moves a piece's error by rounding alone, which is far less than this margin.
  constexpr double kMargin = 5e-15;
  if (FitsWithin(SmoothLaw::kTableError - kMargin, -kUnbounded)) {
    pieces_.resize(2 * Piece::kCount);
  } else if (!FitsWithin(SmoothLaw::kTableError + kMargin, kUnbounded)) {
    of_z_ = SmoothLaw::Make({shape, link_}).value()->Linked({});
  }
}

std::optional<double> RescaledTable::Quantile(const Placement& placement, double u) {
  if (!IsModerateSize(placement.scale)) return std::nullopt;
  Link link = link_;
  link.placement = placement.WithoutNegativeZeros();
  if (of_z_) return link(of_z_->Quantile(u));
  if (pieces_.empty()) return std::nullopt;

  const Tail own = Tail::Of(u);
  Asked& asked = pieces_[2 * Piece::IndexOf(own.mass) + (own.upper ? 1 : 0)];
  size_t next = 0;
  const auto value_at = [&](Tail tail) {
    auto& kept = asked.masses_and_values;
    const size_t place = next++;
    if (place == asked.count && place < kept.size())
      kept[asked.count++] = {tail.mass, CurveAt(tail)};
    const bool known = place < asked.count && kept[place][0] == tail.mass;
    return Scaled(placement.scale, known ? kept[place][1] : CurveAt(tail));
  };
  link.placement.scale = 1;
  double x = 0;
  QuantileTable(std::cref(value_at), [](double size) {
    return SmoothLaw::kTableError * size;
  }).Evaluate({&u, 1}, link.placement, {&x, 1}, Path::kScalar);
  return x;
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
