// Triangular laws that differ from row to row, on Highway.
#pragma once

#include <span>

namespace headwater::core {

// The error allowed in a piece of the table, as a share of its values.
inline constexpr double kTriangularError = 2e-15;

// Writes what each row's own law gives at its uniform, or NaN to leave the row to that law. Each
// row has low <= mode <= high and a finite range.
void TriangularQuantiles(const double* lows, const double* modes, const double* highs,
                         std::span<const double> uniforms, double* out);

}  // namespace headwater::core
