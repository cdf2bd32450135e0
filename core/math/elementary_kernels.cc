#include "core/math/elementary.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/math/elementary_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/math/vector_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace headwater::core::HWY_NAMESPACE {

void ExpLanes(std::span<double> values) {
  lanes::MapInPlace(hwy::HWY_NAMESPACE::ScalableTag<double>(), values,
                    [](auto d, auto x) HWY_ATTR { return lanes::Exp(d, x); });
}

void LogLanes(std::span<double> values) {
  lanes::MapInPlace(hwy::HWY_NAMESPACE::ScalableTag<double>(), values,
                    [](auto d, auto x) HWY_ATTR { return lanes::Log(d, x); });
}

}  // namespace headwater::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headwater::core {

HWY_EXPORT(ExpLanes);
HWY_EXPORT(LogLanes);

void ExpInPlace(std::span<double> values, Path path) {
  if (path == Path::kVector) {
    HWY_DYNAMIC_DISPATCH(ExpLanes)(values);
  } else {
    for (double& value : values) value = Exp(value);
  }
}

void LogInPlace(std::span<double> values, Path path) {
  if (path == Path::kVector) {
    HWY_DYNAMIC_DISPATCH(LogLanes)(values);
  } else {
    for (double& value : values) value = Log(value);
  }
}

}  // namespace headwater::core
#endif
