// From rows and uniforms to the coordinates of charts.h or to a logit, and from there to values.
#include "core/laws/continuous/direct/direct.h"

#include "core/base/interrupt.h"
#include "core/laws/continuous/direct/charts.h"
#include "core/laws/continuous/direct/logit_beta.h"
#include "core/laws/continuous/standard.h"
#include "core/math/pack_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/continuous/direct/direct_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/math/pack-inl.h"
#include "core/math/pairs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE::packs {

// Where each row lies on its surface, whose height leads to offset + factor * height.
struct ChartPlaces {
  alignas(64) ShapeBlock::Column normal, x, y, offset, factor;
};

template <class T>
HWY_INLINE void PlaceGamma(const ShapeBlock& block, size_t i, ChartPlaces& places) {
  const T a = Load<T>(&block.a[i]);
  const auto small = a < 1;
  const T spread = 1 / Sqrt(a);
  T x = 0.5 + Load<T>(&places.normal[i]) * (0.5 / kChartedNormal);
  T power = 0;
  if (Any(small)) {
    power = Select(small, Log(Load<T>(&block.u[i])) / a, 0);
    x = Select(small, Log(-Expm1(Max(power, -50))) * (-1 / kChartedWait), x);
  }
  Store(x, &places.x[i]);
  Store(Select(small, a, spread), &places.y[i]);
  Store(power, &places.offset[i]);
  Store(Select(small, 1, spread), &places.factor[i]);
}

template <class T>
HWY_INLINE void PlaceStudent(const ShapeBlock& block, size_t i, ChartPlaces& places) {
  const T df = Load<T>(&block.a[i]);
  const auto small = df < 2;
  T x = Abs(Load<T>(&places.normal[i])) * (1 / kChartedNormal);
  T depth = 0;
  if (Any(small)) {
    const T u = Load<T>(&block.u[i]);
    depth = Select(small, -Log(2 * Min(u, 1 - u)) / df, 0);
    x = Select(small, -Expm1(-2 * Min(depth, 25)), x);
  }
  // The normal needs no surface, so it is kept on one.
  Store(Select(df > kLargestShape, 0, x), &places.x[i]);
  Store(Select(small, 0.5 * df, 2 / df), &places.y[i]);
  Store(depth, &places.offset[i]);
  Store(Select(small, x, x / Sqrt(df)), &places.factor[i]);
}

template <class T>
HWY_INLINE MaskOf<T> OnSurface(const T& x) {
  return x >= 0 && x <= 1;
}

// A polynomial of degree 7 by Estrin's scheme, on doubles, vectors or packs.
template <class T>
HWY_INLINE T Estrin(const T (&c)[Surface::kTerms], const T& x) {
  const T square = x * x;
  return ((c[0] + c[1] * x) + (c[2] + c[3] * x) * square) +
         ((c[4] + c[5] * x) + (c[6] + c[7] * x) * square) * (square * square);
}

// Each row's patch, and its place within. Any patch does for a row that is off its surface.
struct PatchPlaces {
  std::array<const Surface::Grid*, ShapeBlock::kMost> patches;
  alignas(64) ShapeBlock::Column x, y;
};

// The heights of the rows from `first` on. The lanes go along one row's patch for the polynomials
// in x, and then across the rows for those in y.
template <class T>
HWY_INLINE T Heights(const PatchPlaces& within, size_t first) {
  alignas(64) Surface::Line in_y[kWidth<T>];
  for (size_t lane = 0; lane < kWidth<T>; ++lane) {
    const Surface::Grid& patch = *within.patches[first + lane];
    const double x = within.x[first + lane];
    for (size_t j = 0; j < Surface::kTerms; j += kLanes) {
      hn::Vec<Tag> in_x[Surface::kTerms];
      for (size_t k = 0; k < Surface::kTerms; ++k) in_x[k] = hn::Load(Tag(), &patch[k][j]);
      hn::Store(Estrin(in_x, hn::Set(Tag(), x)), Tag(), &in_y[lane][j]);
    }
  }
  T terms[Surface::kTerms];
  for (size_t j = 0; j < Surface::kTerms; j += 2) {
    if constexpr (std::is_same_v<T, Pack>) {
      for (size_t k = 0; k < kVectors; ++k) {
        const auto place_of = [&](size_t lane) { return &in_y[k * kLanes + lane][j]; };
        lanes::LoadPairs(Tag(), place_of, terms[j].parts[k], terms[j + 1].parts[k]);
      }
    } else {
      std::copy_n(&in_y[0][j], 2, &terms[j]);
    }
  }
  return Estrin(terms, Load<T>(&within.y[first]));
}

// scale e^y, from e^(y/2), so that the scale can undo an overflow or underflow.
template <class T>
HWY_INLINE T ScaledExp(const T& scale, const T& y) {
  const T root = Exp(Min(Max(0.5 * y, -Link::kLargestHalf), Link::kLargestHalf));
  return Min(scale * root * root, kLargestReal);
}

template <class T>
HWY_INLINE T StudentAtAngle(const T& df, const T& angle, const T& normal) {
  const T excess = Expm1(Min(0.5 * angle, Link::kLargestHalf));
  const T root = excess + 1;
  const T size =
      Min((Sqrt(df) * excess) * ((excess + 2) * (0.5 + 0.5 / (root * root))), kLargestReal);
  return Select(df > kLargestShape, normal, Select(normal < 0, -size, size + 0));
}

// scale x, where x has this centred logit.
template <class T>
HWY_INLINE T ScaledBeta(const T& a, const T& b, const T& scale, const T& z) {
  const T ratio = a / b;
  const auto extreme = ratio < 1e-300 || ratio > 1e300;
  T logit = Log(ratio);
  if (Any(extreme)) logit = Select(extreme, Log(a) - Log(b), logit);
  logit = logit + z;
  const T small = Exp(-Abs(logit));
  return scale * (Select(logit < 0, small, 1) / (1 + small));
}

template <class T>
void ChartedQuantiles(ShapeFamily family, ShapeBlock& block, size_t padded) {
  const bool student = family == ShapeFamily::kStudent;
  ChartPlaces places;
  StandardNormalQuantiles({block.u.data(), padded}, {places.normal.data(), padded},
                          kWidth<T> == 1 ? Path::kScalar : Path::kVector);
  for (size_t i = 0; i < padded; i += kWidth<T>) {
    student ? PlaceStudent<T>(block, i, places) : PlaceGamma<T>(block, i, places);
  }

  const Charts& charts = student ? StudentCharts() : GammaCharts();
  const Surface* const surfaces[] = {&charts.large, &charts.small};
  // All are found first, so that their loads from a far cache overlap.
  PatchPlaces within;
  for (size_t i = 0; i < padded; ++i) {
    double x = OnSurface(places.x[i]) ? places.x[i] : 0.5;
    double y = places.y[i];
    within.patches[i] = &surfaces[block.a[i] < charts.divide ? 1 : 0]->PatchAt(x, y);
    within.x[i] = x;
    within.y[i] = y;
  }
  for (size_t i = 0; i < padded; i += kWidth<T>) {
    const T height = Heights<T>(within, i);
    Store(Load<T>(&places.offset[i]) + Load<T>(&places.factor[i]) * height, &block.values[i]);
    if (All(OnSurface(Load<T>(&places.x[i])))) continue;
    for (size_t row = i; row < std::min(i + kWidth<T>, block.count); ++row) {
      if (OnSurface(places.x[row])) continue;
      block.values[row] = charts.exact(block.a[row], Tail::Of(block.u[row]));
    }
  }
  for (size_t i = block.count; i < padded; ++i) block.values[i] = 0;

  for (size_t i = 0; i < padded; i += kWidth<T>) {
    const T a = Load<T>(&block.a[i]);
    const T reached = Load<T>(&block.values[i]);
    if (student) {
      Store(StudentAtAngle(a, reached, Load<T>(&places.normal[i])), &block.values[i]);
    } else if (family == ShapeFamily::kGamma) {
      Store(ScaledExp(Max(a, 1) * Load<T>(&block.scale[i]), reached), &block.values[i]);
    } else {
      Store(reached + Log(Max(a, 1)), &block.values[i]);
    }
  }
}

template <class T>
void SearchedQuantiles(ShapeFamily family, ShapeBlock& block, size_t padded) {
  if constexpr (std::is_same_v<T, Pack>) {
    LogitBetaQuantiles(block);
    for (size_t i = block.count; i < padded; ++i) block.values[i] = 0;
  } else {
    for (size_t i = 0; i < block.count; ++i) {
      PollEvery<16>(i);
      block.values[i] = LogitBetaQuantile(block.a[i], block.b[i], Tail::Of(block.u[i]));
    }
  }
  for (size_t i = 0; i < padded; i += kWidth<T>) {
    const T z = Load<T>(&block.values[i]);
    if (family == ShapeFamily::kFisher) {
      Store(ScaledExp<T>(1, z), &block.values[i]);
    } else {
      const T x =
          ScaledBeta(Load<T>(&block.a[i]), Load<T>(&block.b[i]), Load<T>(&block.scale[i]), z);
      Store(Min(Load<T>(&block.low[i]) + x, Load<T>(&block.high[i])), &block.values[i]);
    }
  }
}

template <class T>
void Quantiles(ShapeFamily family, ShapeBlock& block) {
  size_t padded = block.count;
  for (; padded % kWidth<T> != 0; ++padded) {
    block.Set(padded, block.Row(0));
    block.u[padded] = 0.5;
  }
  if (family == ShapeFamily::kBeta || family == ShapeFamily::kFisher) {
    SearchedQuantiles<T>(family, block, padded);
  } else {
    ChartedQuantiles<T>(family, block, padded);
  }
}

}  // namespace headwater::core::HWY_NAMESPACE::packs

namespace headwater::core::HWY_NAMESPACE {
void DirectLanes(ShapeFamily family, ShapeBlock& block) {
  packs::Quantiles<packs::Pack>(family, block);
}
}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(DirectLanes);

void DirectQuantiles(ShapeFamily family, ShapeBlock& block, Path path) {
  Poll();
  // A vector with one or two lanes in use is slower than none.
  if (path == Path::kVector && block.count > 2) {
    HWY_DYNAMIC_DISPATCH(DirectLanes)(family, block);
  } else {
    HWY_STATIC_DISPATCH(packs::Quantiles<double>)(family, block);
  }
}

}  // namespace headwater::core
#endif
