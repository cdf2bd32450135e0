#include "core/laws/discrete/search_kernels.h"

#include <algorithm>
#include <array>

#include "core/laws/discrete/count_block.h"
#include "core/laws/discrete/step_index.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/discrete/search_kernels.cc"
#include "hwy/foreach_target.h"  // Must come before highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Cells are found in lanes and read one by one, which is faster than a gather.
void FindStepsInLanes(const StepIndex& index, const double* uniforms, size_t count, int64_t origin,
                      int64_t* out) {
  const hn::ScalableTag<double> reals;
  const hn::Rebind<int32_t, decltype(reals)> wholes;
  const size_t lanes = hn::Lanes(reals);
  const auto scale = hn::Set(reals, index.cells());
  const int32_t* const guide = index.guide();
  std::array<int32_t, 256> cells;
  while (count >= lanes) {
    const size_t taken = std::min(count, cells.size()) / lanes * lanes;
    for (size_t i = 0; i < taken; i += lanes) {
      hn::StoreU(hn::DemoteTo(wholes, hn::Mul(hn::LoadU(reals, uniforms + i), scale)), wholes,
                 &cells[i]);
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < taken; ++i) {
      int64_t step = guide[cells[i]];
      if (HWY_UNLIKELY(step < 0)) step = index.SearchCell(cells[i], uniforms[i]);
      out[i] = origin + step;
    }
    uniforms += taken;
    out += taken;
    count -= taken;
  }
  for (size_t i = 0; i < count; ++i) out[i] = origin + index.FindByGuide(uniforms[i]);
}

// CountBlock::Quantile, step for step.
void FindInBlocksInLanes(const CountBlock* blocks, const double* uniforms, size_t count,
                         int64_t* out) {
  static_assert(sizeof(CountBlock) == 1 << 7);
  const hn::ScalableTag<double> d;
  const hn::Rebind<int64_t, decltype(d)> counts;
  const size_t lanes = hn::Lanes(d);
  const auto one = hn::Set(d, 1);
  const auto three = hn::Set(d, 3);
  size_t i = 0;
  for (; i + lanes <= count; i += lanes) {
    const auto bytes = hn::ShiftLeft<7>(hn::LoadU(counts, out + i));
    const auto anchor = hn::GatherOffset(d, &blocks->before.anchor, bytes);
    const auto offset = hn::GatherOffset(d, &blocks->before.offset, bytes);
    const auto target = hn::Mul(hn::Sub(hn::Sub(hn::LoadU(d, uniforms + i), anchor), offset),
                                hn::GatherOffset(d, &blocks->scale, bytes));
    const auto tilt =
        hn::Mul(hn::GatherOffset(d, blocks->terms.data(), bytes), hn::Sub(target, one));
    auto x = hn::Div(hn::Mul(target, hn::Add(three, tilt)),
                     hn::Add(three, hn::Mul(hn::Set(d, 4), tilt)));
#pragma GCC unroll 2
    for (const int used : CountBlock::kTermsByStep) {
      auto value = hn::GatherOffset(d, &blocks->terms[used - 1], bytes);
      auto slope = hn::Zero(d);
#pragma GCC unroll 16
      for (int m = used; m > 0; --m) {
        const auto factor = hn::Sub(x, hn::Set(d, m));
        slope = hn::Add(value, hn::Mul(factor, slope));
        value = hn::Add(m > 1 ? hn::GatherOffset(d, &blocks->terms[m - 2], bytes) : one,
                        hn::Mul(factor, value));
      }
      x = hn::Sub(x,
                  hn::Div(hn::Sub(hn::Mul(x, value), target), hn::Add(value, hn::Mul(x, slope))));
    }
    const auto inside = hn::IfThenElseZero(
        hn::Gt(x, hn::Zero(d)), hn::Min(x, hn::GatherOffset(d, &blocks->last_offset, bytes)));
    hn::StoreU(
        hn::Add(hn::GatherOffset(counts, &blocks->first, bytes), hn::ConvertTo(counts, inside)),
        counts, out + i);
  }
  for (; i < count; ++i) out[i] = blocks[out[i]].Quantile(uniforms[i]);
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(FindStepsInLanes);
HWY_EXPORT(FindInBlocksInLanes);

void FindSteps(const StepIndex& index, std::span<const double> uniforms, int64_t origin,
               int64_t* out) {
  HWY_DYNAMIC_DISPATCH(FindStepsInLanes)(index, uniforms.data(), uniforms.size(), origin, out);
}

void FindInBlocks(const CountBlock* blocks, std::span<const double> uniforms, int64_t* out) {
  HWY_DYNAMIC_DISPATCH(FindInBlocksInLanes)(blocks, uniforms.data(), uniforms.size(), out);
}

}  // namespace headwater::core
#endif
