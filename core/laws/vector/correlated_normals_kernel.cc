// A lane is a row, so every sum keeps the scalar path's order. The zeros that pad a row change
// none.
#include "core/laws/vector/correlated_normals.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/laws/vector/correlated_normals_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using PanelTag = hn::CappedTag<double, RowPanel::kRows / 2>;
using PanelLanes = hn::Vec<PanelTag>;

// One running sum of two vectors of rows, for one variate or for four, which share the loads.
template <size_t kVariates>
HWY_INLINE void RunSum(const RowPanel& panel, size_t sum, size_t row, const double* normals,
                       size_t size, double* sums) {
  const PanelTag d;
  const size_t lanes = hn::Lanes(d);
  // Named one by one, since some targets have no arrays of vectors.
  PanelLanes a0 = hn::Zero(d), a1 = a0, a2 = a0, a3 = a0, b0 = a0, b1 = a0, b2 = a0, b3 = a0;
  for (size_t j = sum; j < panel.columns.size(); j += kRunningSums) {
    const double* entries = panel.columns[j].entries + row;
    const auto add = [&](size_t variate, PanelLanes& a, PanelLanes& b) HWY_ATTR {
      const auto normal = hn::Set(d, normals[variate * size + j]);
      a = hn::Add(a, hn::Mul(hn::Load(d, entries), normal));
      b = hn::Add(b, hn::Mul(hn::Load(d, entries + lanes), normal));
    };
    add(0, a0, b0);
    if constexpr (kVariates == 4) {
      add(1, a1, b1);
      add(2, a2, b2);
      add(3, a3, b3);
    }
  }
  const auto store = [&](size_t variate, PanelLanes a, PanelLanes b) HWY_ATTR {
    hn::StoreU(a, d, sums + variate * RowPanel::kRows + row);
    hn::StoreU(b, d, sums + variate * RowPanel::kRows + row + lanes);
  };
  store(0, a0, b0);
  if constexpr (kVariates == 4) {
    store(1, a1, b1);
    store(2, a2, b2);
    store(3, a3, b3);
  }
}

template <size_t kVariates>
void MultiplyTile(const RowPanel& panel, const double* normals, size_t size, double* totals) {
  double sums[kRunningSums][kVariates * RowPanel::kRows];
  for (size_t sum = 0; sum < kRunningSums; ++sum) {
    for (size_t row = 0; row < RowPanel::kRows; row += 2 * hn::Lanes(PanelTag())) {
      RunSum<kVariates>(panel, sum, row, normals, size, sums[sum]);
    }
  }
  for (size_t i = 0; i < kVariates * RowPanel::kRows; ++i) {
    totals[i] = (sums[0][i] + sums[2][i]) + (sums[1][i] + sums[3][i]);
  }
}

void MultiplyPanelLanes(const RowPanel& panel, const double* normals, size_t size, size_t variates,
                        double* totals) {
  size_t i = 0;
  for (; i + 4 <= variates; i += 4) {
    MultiplyTile<4>(panel, normals + i * size, size, totals + i * RowPanel::kRows);
  }
  for (; i < variates; ++i) {
    MultiplyTile<1>(panel, normals + i * size, size, totals + i * RowPanel::kRows);
  }
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(MultiplyPanelLanes);

void MultiplyPanel(const RowPanel& panel, const double* normals, size_t size, size_t variates,
                   double* totals) {
  HWY_DYNAMIC_DISPATCH(MultiplyPanelLanes)(panel, normals, size, variates, totals);
}

}  // namespace headwater::core
#endif
