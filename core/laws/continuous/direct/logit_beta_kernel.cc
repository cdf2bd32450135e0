// Sorts a block's rows by the method that each needs, so that a vector's lanes do like work.
#include "core/laws/continuous/direct/logit_beta.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>

#include "core/base/interrupt.h"
#include "core/laws/continuous/standard.h"
#include "core/math/pack_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/continuous/direct/logit_beta_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/laws/continuous/direct/beta_search-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE::packs {

enum Way { kExpansion, kSeries, kFraction, kWays };
constexpr size_t kGrades = 8;

// One row, mirrored if need be, so that its quantile is sought from the lower tail.
template <class T>
struct Task {
  HWY_INLINE Task Turned(const MaskOf<T>& turn) const {
    return {Select(turn, b, a), Select(turn, a, b), Select(turn, -tail, tail),
            Select(turn, -start, start), Select(turn, -sign, sign)};
  }

  T a;
  T b;
  T tail;
  T start;  // From GuessPastDivide; for the expansion, the normal quantile.
  T sign;   // -1 if mirrored.
};

template <class T>
HWY_INLINE Task<T> Plan(const T& a, const T& b, const T& tail, const T& normal, T& way) {
  const auto large = ShapesAreLarge(a, b, normal);
  Task<T> task{a, b, tail, normal, 1};
  if (!All(large)) {
    task.start = Select(large, normal, GuessPastDivide(a, b, tail, normal));
    task = task.Turned(!large && task.start > 0);
  }
  way = Select(large, double{kExpansion}, Select(task.a < 1, double{kSeries}, double{kFraction}));
  return task;
}

template <class T>
HWY_INLINE T Solve(Way way, const Task<T>& task, MaskOf<T>& beyond) {
  const auto& [a, b, tail, start, sign] = task;
  if (way == kSeries) return sign * SearchLowerTail<TailBySeries<T>>(a, b, tail, start, beyond);
  if (way == kFraction) return sign * SearchLowerTail<TailByFraction<T>>(a, b, tail, start, beyond);
  beyond = a < 0;
  return ExpandForLargeShapes(a, b, start);
}

// A template, so that only the target that uses it compiles it.
template <class T = double>
T SolveOne(T a, T b, Tail tail) {
  T normal = 0;
  StandardNormalQuantiles({&tail.mass, 1}, {&normal, 1}, Path::kScalar);
  const T sign = tail.upper ? -1 : 1;
  T way = 0;
  Task<T> task = Plan<T>(a, b, sign * tail.mass, sign * normal, way);
  bool beyond = false;
  const T z = Solve(static_cast<Way>(static_cast<int>(way)), task, beyond);
  if (!beyond) return z;
  // The guess was on the wrong side.
  task.start = 0;
  task = task.Turned(true);
  return Solve(task.a < 1 ? kSeries : kFraction, task, beyond);
}

void SolveBlock(ShapeBlock& block) {
  constexpr size_t kPack = kWidth<Pack>;
  static_assert(ShapeBlock::kWidestPack % kPack == 0);
  const size_t padded = (block.count + kPack - 1) / kPack * kPack;
  alignas(64) ShapeBlock::Column a, b, tail, start, sign, keys;
  StandardNormalQuantiles({block.u.data(), padded}, {start.data(), padded}, Path::kVector);
  for (size_t i = 0; i < padded; i += kPack) {
    const Pack u = Load<Pack>(&block.u[i]);
    Pack way;
    const Task<Pack> task = Plan(Load<Pack>(&block.a[i]), Load<Pack>(&block.b[i]),
                                 Select(u > 0.5, u - 1, u), Load<Pack>(&start[i]), way);
    Store(task.a, &a[i]);
    Store(task.b, &b[i]);
    Store(task.tail, &tail[i]);
    Store(task.start, &start[i]);
    Store(task.sign, &sign[i]);
    Store(way * kGrades + Min(Abs(task.start) * 3, kGrades - 1), &keys[i]);
  }

  // A counting sort, by method and then by nearness to the divide, where convergence is slowest.
  std::array<size_t, kWays* kGrades + 1> firsts = {};
  uint16_t ranks[ShapeBlock::kMost];
  uint16_t sorted[ShapeBlock::kMost];
  for (size_t i = 0; i < block.count; ++i) ranks[i] = firsts[static_cast<int>(keys[i]) + 1]++;
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  for (size_t i = 0; i < block.count; ++i) sorted[firsts[static_cast<int>(keys[i])] + ranks[i]] = i;

  for (const Way way : {kExpansion, kSeries, kFraction}) {
    const size_t end = firsts[(way + 1) * kGrades];
    for (size_t done = firsts[way * kGrades]; done < end; done += kPack) {
      Poll();
      const uint16_t* const rows = &sorted[done];
      const size_t count = std::min(kPack, end - done);
      alignas(64) double lanes[5][kPack];
      for (size_t lane = 0; lane < kPack; ++lane) {
        const size_t i = rows[std::min(lane, count - 1)];
        lanes[0][lane] = a[i];
        lanes[1][lane] = b[i];
        lanes[2][lane] = tail[i];
        lanes[3][lane] = start[i];
        lanes[4][lane] = sign[i];
      }
      PackMask beyond;
      const Pack z = Solve<Pack>(way,
                                 {Load<Pack>(lanes[0]), Load<Pack>(lanes[1]), Load<Pack>(lanes[2]),
                                  Load<Pack>(lanes[3]), Load<Pack>(lanes[4])},
                                 beyond);
      Store(Select(beyond, kUnbounded, z), lanes[0]);
      for (size_t lane = 0; lane < count; ++lane) {
        const size_t i = rows[lane];
        block.values[i] = lanes[0][lane] < kUnbounded
                              ? lanes[0][lane]
                              : LogitBetaQuantile(block.a[i], block.b[i], Tail::Of(block.u[i]));
      }
    }
  }
}

}  // namespace headwater::core::HWY_NAMESPACE::packs

namespace headwater::core::HWY_NAMESPACE {
void LogitBetaLanes(ShapeBlock& block) { packs::SolveBlock(block); }
}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(LogitBetaLanes);

double LogitBetaQuantile(double a, double b, Tail tail) {
  return HWY_STATIC_DISPATCH(packs::SolveOne)(a, b, tail);
}

void LogitBetaQuantiles(ShapeBlock& block) { HWY_DYNAMIC_DISPATCH(LogitBetaLanes)(block); }

}  // namespace headwater::core
#endif
