#include "core/laws/continuous/ziggurat_kernel.h"

#include <array>

#include "core/math/pack_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/continuous/ziggurat_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/math/marks-inl.h"
#include "core/math/pairs-inl.h"
#include "core/math/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

size_t TryZigguratLanes(const double* widths, uint64_t sign_bit, Placement placement,
                        std::span<const uint64_t> words, double* out, uint32_t* missed) {
  const hn::CappedTag<double, kZigguratLanes> d;
  const hn::RebindToUnsigned<decltype(d)> bits;
  std::array<uint32_t, kZigguratRun> room;
  lanes::Marks misses(room.data());
  for (size_t i = 0; i < words.size(); i += hn::Lanes(d)) {
    auto width = hn::Zero(d);
    auto inner = hn::Zero(d);
    // A word's top byte is its layer.
    const auto* layers = reinterpret_cast<const uint8_t*>(&words[i]) + 7;
    lanes::LoadPairs(
        d, [=](size_t lane) { return widths + layers[8 * lane]; }, width, inner);
    const auto word = hn::LoadU(bits, &words[i]);
    // UniformOfWord, exactly.
    const auto from_one =
        hn::Or(hn::ShiftRight<12>(hn::ShiftLeft<9>(word)), hn::Set(bits, series::kBitsOfOne));
    const auto size = hn::Mul(hn::Sub(hn::BitCast(d, from_one), hn::Set(d, 1 - 0x1p-53)), width);
    const auto sign = hn::And(hn::ShiftLeft<8>(word), hn::Set(bits, sign_bit));
    const auto scaled = hn::Mul(hn::Set(d, placement.scale), hn::Or(size, hn::BitCast(d, sign)));
    hn::StoreU(lanes::Clamp(d, hn::Add(hn::Set(d, placement.location), scaled), placement.lowest,
                            placement.highest),
               d, out + i);
    misses.Add(d, hn::Ge(size, inner), i);
  }
  size_t count = 0;
  misses.ForEach([&](uint32_t i) { missed[count++] = i; });
  return count;
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(TryZigguratLanes);

size_t TryZiggurat(const double* widths, uint64_t sign_bit, const Placement& placement,
                   std::span<const uint64_t> words, double* out, uint32_t* missed) {
  return HWY_DYNAMIC_DISPATCH(TryZigguratLanes)(widths, sign_bit, placement, words, out, missed);
}

}  // namespace headwater::core
#endif
