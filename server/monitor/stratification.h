// The check for quasi-random streams, whose points are even by design and not independent.
#pragma once

#include <optional>

#include "absl/strings/string_view.h"
#include "core/engines/engine.h"
#include "core/statistics/battery.h"
#include "server/monitor/window.h"

namespace headwater::server {

inline constexpr absl::string_view kStratification = "stratification";
// The battery's test whose statistic, D, the check uses.
inline constexpr absl::string_view kEvennessTest = "kolmogorov_smirnov";

struct Stratification {
  Window window;
  statistics::Result result;  // Its p-values are 1 if the points are even, and else 0.
};

// In base b, an aligned block of n = b^m points has one point in each of n equal strata of a
// coordinate, and so has a whole lattice. Scrambling keeps that, and a shift turns it, so D is at
// most 2/n. This is a theorem, so a breach is a fault and never chance. Returns the worst of up to
// 32 coordinates near `served`, or nothing if every block is too large to read.
std::optional<Stratification> CheckStratification(const core::Seed& seed,
                                                  const core::Engine& engine,
                                                  const core::Address& served);

}  // namespace headwater::server
