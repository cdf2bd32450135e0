#include "core/laws/discrete/search_kernels.h"

#include <algorithm>
#include <array>
#include <cstddef>

#include "core/laws/discrete/count_block.h"
#include "core/laws/discrete/step_index.h"
#include "core/math/pack_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/discrete/search_kernels.cc"
#include "hwy/foreach_target.h"  // Must come before highway.h.
#include "hwy/highway.h"

#include "core/math/marks-inl.h"
#include "core/math/pairs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Cells are found in lanes and read one by one, which is faster than a gather.
void FindStepsInLanes(const StepIndex& index, const double* uniforms, size_t count, int64_t origin,
                      int64_t* out) {
  constexpr size_t kRun = 768;
  const hn::CappedTag<double, 8> reals;
  const hn::RebindToSigned<decltype(reals)> counts;
  const hn::Rebind<int32_t, decltype(reals)> wholes;
  const size_t lanes = hn::Lanes(reals);
  const auto scale = hn::Set(reals, index.cells());
  const int32_t* const guide = index.guide();
  std::array<uint32_t, kRun> room;
  alignas(64) std::array<int32_t, kRun> entries;  // First their cells.
  while (count >= lanes) {
    const size_t taken = std::min(count, kRun) / lanes * lanes;
    for (size_t i = 0; i < taken; i += lanes) {
      hn::Store(hn::DemoteTo(wholes, hn::Mul(hn::LoadU(reals, uniforms + i), scale)), wholes,
                &entries[i]);
    }
#pragma GCC unroll 8
    for (size_t i = 0; i < taken; ++i) entries[i] = guide[entries[i]];
    lanes::Marks cut(room.data());
    for (size_t i = 0; i < taken; i += lanes) {
      const auto step = hn::PromoteTo(counts, hn::Load(wholes, &entries[i]));
      hn::StoreU(hn::Add(step, hn::Set(counts, origin)), counts, out + i);
      cut.Add(counts, hn::Lt(step, hn::Zero(counts)), i);
    }
    cut.ForEach([&](size_t i) { out[i] = origin + index.FindByGuide(uniforms[i]); });
    uniforms += taken;
    out += taken;
    count -= taken;
  }
  for (size_t i = 0; i < count; ++i) out[i] = origin + index.FindByGuide(uniforms[i]);
}

// CountBlock::Quantile, step for step.
void FindInBlocksInLanes(const CountBlock* blocks, const double* uniforms, size_t count,
                         int64_t* out) {
  const hn::ScalableTag<double> d;
  const hn::Rebind<int64_t, decltype(d)> counts;
  const size_t lanes = hn::Lanes(d);
  const auto one = hn::Set(d, 1);
  const auto three = hn::Set(d, 3);
  size_t i = 0;
  for (; i + lanes <= count; i += lanes) {
    // Each lane's block, read as doubles.
    hn::Vec<decltype(d)> fields[sizeof(CountBlock) / sizeof(double)];
#pragma GCC unroll 8
    for (size_t k = 0; k < std::size(fields); k += 2) {
      const auto place_of = [=](size_t lane) {
        return reinterpret_cast<const double*>(&blocks[out[i + lane]]) + k;
      };
      lanes::LoadPairs(d, place_of, fields[k], fields[k + 1]);
    }
    const auto field = [&](size_t offset) HWY_ATTR { return &fields[offset / sizeof(double)]; };
    const auto* terms = field(offsetof(CountBlock, terms));
    const auto anchor = *field(offsetof(CountBlock, before.anchor));
    const auto offset = *field(offsetof(CountBlock, before.offset));
    const auto target = hn::Mul(hn::Sub(hn::Sub(hn::LoadU(d, uniforms + i), anchor), offset),
                                *field(offsetof(CountBlock, scale)));
    const auto tilt = hn::Mul(terms[0], hn::Sub(target, one));
    auto x = hn::Div(hn::Mul(target, hn::Add(three, tilt)),
                     hn::Add(three, hn::Mul(hn::Set(d, 4), tilt)));
#pragma GCC unroll 2
    for (const int used : CountBlock::kTermsByStep) {
      auto value = terms[used - 1];
      auto slope = hn::Zero(d);
#pragma GCC unroll 16
      for (int m = used; m > 0; --m) {
        const auto factor = hn::Sub(x, hn::Set(d, m));
        slope = hn::Add(value, hn::Mul(factor, slope));
        value = hn::Add(m > 1 ? terms[m - 2] : one, hn::Mul(factor, value));
      }
      x = hn::Sub(x,
                  hn::Div(hn::Sub(hn::Mul(x, value), target), hn::Add(value, hn::Mul(x, slope))));
    }
    const auto inside = hn::IfThenElseZero(hn::Gt(x, hn::Zero(d)),
                                           hn::Min(x, *field(offsetof(CountBlock, last_offset))));
    hn::StoreU(hn::Add(hn::BitCast(counts, *field(offsetof(CountBlock, first))),
                       hn::ConvertTo(counts, inside)),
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
