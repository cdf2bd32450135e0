#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "server/access/endpoint.h"
#include "server/access/socket_file.h"

namespace headwater::server {

// Sockets that listen on one port at every address of a host, or one Unix socket. None blocks.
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
      : sockets_(other.Release()), port_(other.port_), file_(std::move(other.file_)) {}
  ~ListeningSockets();

  int port() const { return port_; }
  const std::vector<Socket>& sockets() const { return sockets_; }
  // The caller must then close them. Not for a Unix socket.
  std::vector<Socket> Release() { return std::exchange(sockets_, {}); }

 private:
  explicit ListeningSockets(int port) : port_(port) {}

  absl::Status AddPath(const std::string& path);
  // These return 0, or an errno.
  int AddHost(const Endpoint& endpoint);
  int AddAddress(const std::string& numeric_host);

  std::vector<Socket> sockets_;
  int port_;
  std::unique_ptr<SocketFile> file_;
};

}  // namespace headwater::server
