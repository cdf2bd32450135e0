#include "core/laws/continuous/parameterless.h"

#include "core/base/interrupt.h"
#include "core/laws/catalogue.h"

namespace headwater::core {
namespace {

template <const char* kName>
const ContinuousPtr& KeptAtDefaults() {
  static const auto* const kLaw = [] {
    const ScopedInterruptHook blocks_others(nullptr);
    return new ContinuousPtr(
        std::dynamic_pointer_cast<const ContinuousLaw>(MakeLaw(kName).value()));
  }();
  return *kLaw;
}

constexpr char kExponentialName[] = "exponential";
constexpr char kGumbelName[] = "gumbel";
constexpr char kLogisticName[] = "logistic";
constexpr char kNormalName[] = "normal";

}  // namespace

const ContinuousPtr& PlainExponential() { return KeptAtDefaults<kExponentialName>(); }
const ContinuousPtr& PlainGumbel() { return KeptAtDefaults<kGumbelName>(); }

const SmoothLaw& PlainLogistic() {
  return dynamic_cast<const SmoothLaw&>(*KeptAtDefaults<kLogisticName>());
}

const SmoothLaw& PlainNormal() {
  return dynamic_cast<const SmoothLaw&>(*KeptAtDefaults<kNormalName>());
}

}  // namespace headwater::core
