#pragma once

#include <chrono>
#include <functional>
#include <mutex>

#include "absl/status/status.h"
#include "server/status/http_server.h"

namespace headwater::server {

// Answers /healthz and /livez. Safe to share between threads.
class Probes {
 public:
  Probes(std::function<absl::Status()> call, std::function<bool()> draining,
         std::function<bool()> full);

  // Whether to send callers here.
  HttpResponse Readiness(bool machine_fault);
  // Fails only if a restart would help. One would put a faulty machine back in service.
  HttpResponse Liveness(bool machine_fault);

 private:
  HttpResponse Call();

  const std::function<absl::Status()> call_;
  const std::function<bool()> draining_;
  const std::function<bool()> full_;
  std::mutex mutex_;
  absl::Status last_call_;
  std::chrono::steady_clock::time_point last_call_expires_;
};

}  // namespace headwater::server
