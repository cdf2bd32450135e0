// The shortcuts of count_shortcuts.h for many rows, at most Rows::kMostRows.
#pragma once

#include <cstdint>
#include <span>

namespace headwater::core {

// Each says whether every row is settled.
bool SettlePoissonRows(const double* means, std::span<const double> uniforms, int64_t* out);
bool SettleBinomialRows(const int64_t* trials, const double* chances,
                        std::span<const double> uniforms, int64_t* out);
bool SettleNegativeBinomialRows(const double* successes, const double* chances,
                                std::span<const double> uniforms, int64_t* out);

}  // namespace headwater::core
