#pragma once

#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "server/access/endpoint.h"

namespace headwater::server {

// Sockets that listen on one port at every address of a host, and do not block.
class ListeningSockets {
 public:
  struct Socket {
    int descriptor = -1;
    bool ipv6 = false;
  };

  // Refuses a port that is in use at any of the addresses, since callers would be split between two
  // servers. Passes over addresses that this host lacks. `localhost` is both loopback addresses.
  // `::` takes IPv4 too, and IPv4 alone where there is no IPv6. An error names `flag`.
  static absl::StatusOr<ListeningSockets> Open(absl::string_view flag, const Endpoint& endpoint);

  ListeningSockets(ListeningSockets&& other) noexcept
      : sockets_(other.Release()), port_(other.port_) {}
  ~ListeningSockets();

  int port() const { return port_; }
  // The caller must then close them.
  std::vector<Socket> Release() { return std::exchange(sockets_, {}); }

 private:
  explicit ListeningSockets(int port) : port_(port) {}

  // These return 0, or an errno.
  int AddHost(const Endpoint& endpoint);
  int AddAddress(const std::string& numeric_host);

  std::vector<Socket> sockets_;
  int port_;
};

}  // namespace headwater::server
