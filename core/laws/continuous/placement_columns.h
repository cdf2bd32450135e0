// Placements that differ from row to row, on Highway.
#pragma once

#include <cstddef>
#include <span>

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

}  // namespace headwater::core
