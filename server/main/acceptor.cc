#include "server/main/acceptor.h"

#include <spdlog/spdlog.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "server/access/connected_socket.h"
#include "server/main/process.h"

namespace headwater::server {
namespace {

constexpr std::chrono::milliseconds kPauseAfterFailure(50);
constexpr std::chrono::seconds kBetweenWarnings(10);

// A new descriptor has the lowest free number, so the highest numbers are left to HTTP, and to the
// ledger and the probe.
bool IsReserved(int descriptor) {
  const size_t limit = DescriptorLimit();
  const size_t reserved = std::min<size_t>(limit / 8, 512) + std::min<size_t>(limit / 8, 48);
  return static_cast<size_t>(descriptor) >= limit - reserved;
}

}  // namespace

Acceptor::Acceptor(std::vector<ListeningSockets> listening, Taker first,
                   std::function<void(int)> serve, Metrics& metrics)
    : listening_(std::move(listening)),
      first_(std::move(first)),
      serve_(std::move(serve)),
      metrics_(metrics) {
  for (const ListeningSockets& each : listening_) {
    for (const auto& socket : each.sockets()) sockets_.push_back({socket.descriptor, POLLIN, 0});
  }
  thread_ = std::jthread([this](const std::stop_token& stop) { Serve(stop); });
}

Acceptor::~Acceptor() {
  thread_.request_stop();
  for (const pollfd& socket : sockets_) shutdown(socket.fd, SHUT_RDWR);  // This ends the poll.
  thread_.join();
}

bool Acceptor::IsFull() {
  const int next = eventfd(0, EFD_CLOEXEC);
  if (next < 0) return true;
  close(next);
  return IsReserved(next);
}

void Acceptor::Serve(const std::stop_token& stop) {
  std::vector<pollfd> polled = sockets_;
  while (!stop.stop_requested()) {
    constexpr int kMillisecondsBetweenLooks = 1000;
    if (poll(polled.data(), polled.size(), kMillisecondsBetweenLooks) < 0) {
      std::this_thread::sleep_for(kPauseAfterFailure);
      continue;
    }
    for (const pollfd& socket : polled) {
      if (socket.revents != 0) AcceptOne(socket.fd);
    }
  }
}

void Acceptor::AcceptOne(int listening) {
  const int descriptor = accept4(listening, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
  if (descriptor < 0) {
    // Any other error concerns only the one connection.
    if (errno != EMFILE && errno != ENFILE && errno != ENOBUFS && errno != ENOMEM) return;
    WarnOfShortage(std::strerror(errno));
    std::this_thread::sleep_for(kPauseAfterFailure);
    return;
  }
  TuneConnectedSocket(descriptor);
  if (first_(descriptor)) return;
  if (!IsReserved(descriptor)) return serve_(descriptor);
  // Its client tries again, or tries another replica, sooner than if it were left to wait.
  metrics_.ConnectionRefused();
  WarnOfShortage("too few file descriptors are left");
  close(descriptor);
}

void Acceptor::WarnOfShortage(const char* what) {
  const auto now = std::chrono::steady_clock::now();
  if (now < next_warning_) return;
  next_warning_ = now + kBetweenWarnings;
  spdlog::error("cannot accept connections: {}; the limit on file descriptors is {} (ulimit -n)",
                what, DescriptorLimit());
}

}  // namespace headwater::server
