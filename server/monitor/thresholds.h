// The level of `p_bound` at or below which a result fails a stream. Each result that could ever be
// judged owns a share of the budget, which docs/battery.md adds up.
#pragma once

#include <cstddef>
#include <cstdint>

#include "server/monitor/window.h"

namespace headwater::server {

// Only so many results of a window, or of a law's confirmation, have a share.
inline constexpr size_t kMostJudgedResults = 50;
// Only the sizes 2^12, 2^14, ..., 2^30 have one.
inline constexpr uint64_t kSmallestWindow = uint64_t{1} << 12;
inline constexpr int kWindowSizes = 10;

// Over all 64-bit numbers these add up to 1, and small numbers get most.
double ShareOfNumber(uint64_t number);

// For a window from WindowAround, or a pair of such windows at position 0.
double WindowThreshold(double budget, const Window& window);

// For the stream's confirmation `number`, from 1.
double LawThreshold(double budget, uint64_t number);

}  // namespace headwater::server
