// The gamma and t laws have one shape, so their quantiles are functions of two variables. In the
// right coordinates those are smooth, and two surfaces cover each law but for its far tails. The
// surfaces serve all shapes, and are fitted to LogitBetaQuantile.
#pragma once

#include "core/laws/continuous/direct/surface.h"
#include "core/laws/continuous/inversion/tail.h"

namespace headwater::core {

// The surfaces end at this normal quantile w, and at this value of -log(1 - u^(1/a)).
inline constexpr double kChartedNormal = 4;
inline constexpr double kChartedWait = 8;

// Shapes below `divide` are small.
struct Charts {
  double divide;
  Surface small;
  Surface large;
  // What the surfaces lead to, for the tails that they leave out.
  double (*exact)(double shape, Tail tail);
};

// They lead to log(x / max(a, 1)). The small one is that less log(u) / a, at (wait / kChartedWait,
// a). The large one is that times sqrt(a), at (1/2 + w / (2 kChartedNormal), 1 / sqrt(a)).
const Charts& GammaCharts();

// They lead to asinh(|t| / sqrt(df)) (compare Hill, "Student's t-quantiles", 1970). With p the mass
// of both tails, the small one is that plus log(p) / df, at (1 - p^(2/df), df / 2). The large one
// is that times sqrt(df), at (|w| / kChartedNormal, 2 / df). Each is divided by its first
// coordinate, so that values near 0 keep their order.
const Charts& StudentCharts();

}  // namespace headwater::core
