#include "core/base/interrupt.h"

#include <utility>

#include "absl/cleanup/cleanup.h"

namespace headwater::core {
namespace {

// No value depends on it: a hook can only delay the work or end it.
thread_local const ScopedInterruptHook* hook_of_thread = nullptr;

}  // namespace

ScopedInterruptHook::ScopedInterruptHook(std::function<void(Activity)> hook)
    : hook_(std::move(hook)), outer_(hook_of_thread) {
  hook_of_thread = this;
}

ScopedInterruptHook::~ScopedInterruptHook() { hook_of_thread = outer_; }

void Poll(Activity activity) {
  const ScopedInterruptHook* const current = hook_of_thread;
  if (current == nullptr || !current->hook_) return;
  hook_of_thread = nullptr;
  const absl::Cleanup restore = [current] { hook_of_thread = current; };
  current->hook_(activity);
}

}  // namespace headwater::core
