#pragma once

#include <poll.h>

#include <chrono>
#include <functional>
#include <thread>
#include <vector>

#include "server/access/listening_sockets.h"
#include "server/status/metrics.h"

namespace headwater::server {

// Accepts connections on a thread of its own. gRPC 1.51 would stop for good the first time that the
// process ran out of file descriptors.
class Acceptor {
 public:
  // Takes a connected socket that does not block, or leaves it and returns false.
  using Taker = std::function<bool(int descriptor)>;

  // `first` sees every connection. `serve` gets the rest, while descriptors last.
  Acceptor(std::vector<ListeningSockets> listening, Taker first, std::function<void(int)> serve,
           Metrics& metrics);
  // Closes the listening sockets.
  ~Acceptor();

  // Whether a connection that came now would be refused. Safe on any thread.
  static bool IsFull();

 private:
  void Serve(const std::stop_token& stop);
  void AcceptOne(int listening);
  void WarnOfShortage(const char* what);

  const std::vector<ListeningSockets> listening_;
  std::vector<pollfd> sockets_;
  const Taker first_;
  const std::function<void(int)> serve_;
  Metrics& metrics_;
  std::chrono::steady_clock::time_point next_warning_;
  std::jthread thread_;
};

}  // namespace headwater::server
