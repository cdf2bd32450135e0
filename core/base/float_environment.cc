#include "core/base/float_environment.h"

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace headwater::core {
namespace {

#if defined(__x86_64__)

constexpr uint64_t kStandardControl = 0x1F80;  // MXCSR with every trap masked and nothing else set.
constexpr uint64_t kStickyFlags = 0x3F;

uint64_t ReadControl() { return _mm_getcsr(); }
void WriteControl(uint64_t control) { _mm_setcsr(static_cast<unsigned>(control)); }

#elif defined(__aarch64__)

constexpr uint64_t kStandardControl = 0;
constexpr uint64_t kStickyFlags = 0;

uint64_t ReadControl() {
  uint64_t control = 0;
  asm volatile("mrs %0, fpcr" : "=r"(control));
  return control;
}
void WriteControl(uint64_t control) { asm volatile("msr fpcr, %0" : : "r"(control) : "memory"); }

#else
#error "Headwater's values are checked on x86-64 and arm64 only."
#endif

bool IsStandard(uint64_t control) { return (control & ~kStickyFlags) == kStandardControl; }

}  // namespace

// Writing the register stalls the pipeline, so it is left alone in the usual case.
FloatEnvironment::FloatEnvironment() : saved_(ReadControl()) {
  if (!IsStandard(saved_)) WriteControl(kStandardControl);
}

FloatEnvironment::~FloatEnvironment() {
  if (!IsStandard(saved_)) WriteControl(saved_);
}

}  // namespace headwater::core
