// Placements and links that differ from row to row, on Highway.
#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "core/laws/continuous/inversion/link.h"
#include "core/laws/row_law.h"

namespace headwater::core {

struct PlacementColumns {
  const double* locations = nullptr;
  const double* spreads = nullptr;
  bool are_rates = false;  // Otherwise the spreads are scales.

  double ScaleAt(size_t row) const { return are_rates ? 1 / spreads[row] : spreads[row]; }
};

// How many leading rows have a location and a scale no larger than `limit` in size.
size_t RowsPlacedWithin(const PlacementColumns& columns, size_t count, double limit);

// Replaces each value with its row's Placement of it.
void PlaceEach(const PlacementColumns& columns, std::span<double> values);

// Links with Curve::kExp, no location and no upper end. It is large, so nothing is cleared.
struct ExpLinkColumns {
  void Set(size_t row, const Link& link) {
    slopes[row] = link.slope;
    offsets[row] = link.offset;
    scales[row] = link.placement.scale;
    lowests[row] = link.placement.lowest;
  }

  // Replaces each value with its row's link of it.
  void ApplyInPlace(std::span<double> values, Path path) const;

  alignas(64) std::array<double, Rows::kMostRows> slopes, offsets, scales, lowests;
};

}  // namespace headwater::core
