#include "server/status/probes.h"

#include <utility>

#include "absl/strings/str_cat.h"

namespace headwater::server {
namespace {

// Probes need no token, so many of them must not cost many calls.
constexpr auto kLifeOfAProbesResult = std::chrono::milliseconds(250);
constexpr const char* kMachineFaultText = "this machine computed a wrong value\n";

}  // namespace

Probes::Probes(std::function<absl::Status()> call, std::function<bool()> draining,
               std::function<bool()> full)
    : call_(std::move(call)), draining_(std::move(draining)), full_(std::move(full)) {}

HttpResponse Probes::Readiness(bool machine_fault) {
  if (machine_fault) return {503, kMachineFaultText};
  if (draining_()) return {503, "draining\n"};
  return full_() ? HttpResponse{503, "too few file descriptors are left for a new client\n"}
                 : Call();
}

HttpResponse Probes::Liveness(bool machine_fault) {
  if (machine_fault) return {200, kMachineFaultText};
  return draining_() ? HttpResponse{200, "draining\n"} : Call();
}

HttpResponse Probes::Call() {
  const std::lock_guard lock(mutex_);
  if (std::chrono::steady_clock::now() >= last_call_expires_) {
    last_call_ = call_();
    last_call_expires_ = std::chrono::steady_clock::now() + kLifeOfAProbesResult;
  }
  if (last_call_.ok()) return {200, "ok\n"};
  return {503, absl::StrCat("a gRPC call to this server failed: ", last_call_.message(), "\n")};
}

}  // namespace headwater::server
