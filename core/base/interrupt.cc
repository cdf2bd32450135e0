#include "core/base/interrupt.h"

namespace headwater::core {
namespace {

// No value depends on it: a hook can only delay the work or end it.
thread_local const ScopedInterruptHook* hook_of_thread = nullptr;

constexpr auto kNoHook = [](Activity) {};

}  // namespace

ScopedInterruptHook::ScopedInterruptHook(absl::FunctionRef<void(Activity)> hook)
    : hook_(hook), outer_(hook_of_thread) {
  hook_of_thread = this;
}

ScopedInterruptHook::ScopedInterruptHook(std::nullptr_t) : ScopedInterruptHook(kNoHook) {}

ScopedInterruptHook::~ScopedInterruptHook() { hook_of_thread = outer_; }

void Poll(Activity activity) {
  const ScopedInterruptHook* const current = hook_of_thread;
  if (current == nullptr) return;
  const ScopedInterruptHook held_off(nullptr);
  current->hook_(activity);
}

}  // namespace headwater::core
