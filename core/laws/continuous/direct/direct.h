// `method=direct`: quantiles of the gamma and beta laws and their kin, with no set-up for a shape.
#pragma once

#include <array>
#include <cstddef>

#include "core/base/path.h"
#include "core/laws/continuous/inversion/link.h"

namespace headwater::core {

enum class ShapeFamily {
  kGamma,     // scale times gamma(a).
  kLogGamma,  // The logarithm of gamma(a).
  kBeta,      // low + scale times beta(a, b), and at most high.
  kFisher,    // F with 2 a and 2 b degrees of freedom.
  kStudent,   // t with a degrees of freedom; the normal if a is infinite.
};

// One law of a family. Shapes are positive. A scale of 0 makes it the point `low`.
struct ShapeRow {
  bool operator==(const ShapeRow&) const = default;

  double a = 1;
  double b = 1;
  double low = 0;
  double scale = 1;
  double high = kLargestReal;
};

// A law and a uniform for each of `count` values, laid out for vectors. It is large, so nothing is
// cleared.
struct ShapeBlock {
  static constexpr size_t kMost = 384;
  static constexpr size_t kWidestPack = 32;
  static_assert(kMost % kWidestPack == 0);
  using Column = std::array<double, kMost>;

  void Set(size_t i, const ShapeRow& row) {
    a[i] = row.a;
    b[i] = row.b;
    low[i] = row.low;
    scale[i] = row.scale;
    high[i] = row.high;
  }
  ShapeRow Row(size_t i) const { return {a[i], b[i], low[i], scale[i], high[i]}; }

  alignas(64) Column a, b, low, scale, high, u, values;
  size_t count = 0;
};

// Fills the block's values. Each depends on its own row and uniform alone.
void DirectQuantiles(ShapeFamily family, ShapeBlock& block, Path path);

}  // namespace headwater::core
