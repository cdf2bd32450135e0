// Which real numbers a written value stands for.
#pragma once

#include <vector>

#include "core/reference_cdf/model.h"
#include "core/reference_cdf/reference_cdf.h"

namespace headwater::core::reference {

// From just above `low` up to and including `high`.
struct Cell {
  Wide low = 0;
  Wide high = 0;
};

// All that rounds to `x`.
Cell RoundingCell(double x, const Rounding& rounding);

// Near an end of its support, and near zero, a continuous law may pile up more probability than
// floats can tell apart, and samplers differ in where they put it. Such values count as one.
class Lumps {
 public:
  Lumps(const Model& model, bool float32);
  Cell Widen(Cell cell) const;

 private:
  std::vector<Cell> lumps_;
};

}  // namespace headwater::core::reference
