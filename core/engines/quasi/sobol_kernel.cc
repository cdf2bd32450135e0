#include "core/engines/quasi/sobol_kernel.h"

#include <bit>
#include <cstddef>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/engines/quasi/sobol_kernel.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::quasi::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// The top 52 bits make a double in [1, 2), and the subtraction is exact.
template <typename Tag>
HWY_INLINE void TakeCoordinates(Tag d, const uint64_t* row, uint64_t* point, double zero_point,
                                double* out) {
  const hn::Rebind<double, Tag> reals;
  const auto fraction = hn::LoadU(d, point);
  const auto above_one =
      hn::Or(hn::BitCast(reals, hn::ShiftRight<12>(fraction)), hn::Set(reals, 1));
  hn::StoreU(hn::Sub(above_one, hn::Set(reals, zero_point)), reals, out);
  hn::StoreU(hn::Xor(fraction, hn::LoadU(d, row)), d, point);
}

void GrayCodeRun(std::span<const uint64_t> directions, uint64_t index, std::span<uint64_t> point,
                 double offset, std::span<double> out) {
  const hn::CappedTag<uint64_t, 4> several;
  const hn::CappedTag<uint64_t, 1> single;
  const size_t dimension = point.size();
  const double zero_point = 1 - offset * 0x1p-52;
  for (size_t first = 0; first < out.size(); first += dimension, ++index) {
    const uint64_t* const row = &directions[std::countr_one(index) * dimension];
    size_t j = 0;
    for (; j + hn::Lanes(several) <= dimension; j += hn::Lanes(several)) {
      TakeCoordinates(several, row + j, &point[j], zero_point, &out[first + j]);
    }
    for (; j < dimension; ++j) {
      TakeCoordinates(single, row + j, &point[j], zero_point, &out[first + j]);
    }
  }
}

}  // namespace headwater::core::quasi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core::quasi {

HWY_EXPORT(GrayCodeRun);

void VectorSobol(std::span<const uint64_t> directions, uint64_t index, std::span<uint64_t> point,
                 double offset, std::span<double> out) {
  HWY_DYNAMIC_DISPATCH(GrayCodeRun)(directions, index, point, offset, out);
}

}  // namespace headwater::core::quasi
#endif
