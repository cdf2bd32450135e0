#pragma once

#include <memory>
#include <mutex>
#include <string>

#include "absl/status/status.h"

namespace headwater::server {

// Checks that a new client would be answered: it connects to the listening socket, and calls
// grpc.health.v1. It has no client certificate, so its own connection is served without TLS.
class SelfProbe {
 public:
  explicit SelfProbe(int listening_socket);
  ~SelfProbe();

  // Waits a second at most. A call that is slower goes on, and fails a later check if it is never
  // answered. One thread at a time.
  absl::Status Check();

  // Whether an accepted socket is the other end of the one that this holds. Safe on any thread.
  bool Made(int accepted) const;

 private:
  struct Attempt;

  absl::Status BeginAttempt();
  void EndAttempt();
  // Gives a TCP socket an address, by which Made will know it.
  bool BindSource(int socket);
  void Expect(std::string source);

  std::string target_;  // The bytes of a socket address, as is the next.
  mutable std::mutex mutex_;
  std::string source_;
  std::unique_ptr<Attempt> attempt_;
  absl::Status last_;
};

}  // namespace headwater::server
