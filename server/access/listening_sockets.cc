#include "server/access/listening_sockets.h"

#include <netdb.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <memory>
#include <set>
#include <system_error>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"

namespace headwater::server {
namespace {

// The port that the kernel picks for one address may be taken at another.
constexpr int kTriesForAFreePort = 8;

using AddressList = std::unique_ptr<addrinfo, decltype(&freeaddrinfo)>;

// Null if there are none.
AddressList LookUp(const std::string& host, int port) {
  const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  const int error = getaddrinfo(host.c_str(), absl::StrCat(port).c_str(), &hints, &found);
  return {error == 0 ? found : nullptr, freeaddrinfo};
}

std::set<std::string> NumericHosts(const std::string& host) {
  // Clients try both, whatever /etc/hosts says.
  if (absl::EqualsIgnoreCase(host, "localhost")) return {"127.0.0.1", "::1"};
  std::set<std::string> hosts;
  const AddressList list = LookUp(host, 0);
  for (const addrinfo* each = list.get(); each != nullptr; each = each->ai_next) {
    std::array<char, NI_MAXHOST> text{};
    if (getnameinfo(each->ai_addr, each->ai_addrlen, text.data(), text.size(), nullptr, 0,
                    NI_NUMERICHOST) == 0) {
      hosts.insert(text.data());
    }
  }
  return hosts;
}

bool HostLacksAddress(int error) { return error == EAFNOSUPPORT || error == EADDRNOTAVAIL; }

int BoundPort(int descriptor) {
  sockaddr_in6 address{};  // An IPv4 address has its port in the same place.
  socklen_t size = sizeof address;
  getsockname(descriptor, reinterpret_cast<sockaddr*>(&address), &size);
  return ntohs(address.sin6_port);
}

}  // namespace

absl::StatusOr<ListeningSockets> ListeningSockets::Open(absl::string_view flag,
                                                        const Endpoint& endpoint) {
  const auto refusal = [&](absl::string_view reason) {
    return absl::UnavailableError(
        absl::StrCat(flag, ": cannot listen on ", endpoint.ToString(), ": ", reason));
  };
  if (!endpoint.path.empty()) {
    ListeningSockets sockets(0);
    const absl::Status added = sockets.AddPath(endpoint.path);
    if (added.ok()) return sockets;
    return refusal(added.message());
  }
  int error = EADDRINUSE;
  for (int tries = endpoint.port == 0 ? kTriesForAFreePort : 1; tries > 0 && error == EADDRINUSE;
       --tries) {
    ListeningSockets sockets(endpoint.port);
    error = sockets.AddHost(endpoint);
    if (error == 0) return sockets;
  }
  const std::string reason = error == EADDRINUSE       ? "the port is in use"
                             : HostLacksAddress(error) ? "the address is not this host's"
                                                       : std::generic_category().message(error);
  return refusal(reason);
}

ListeningSockets::~ListeningSockets() {
  file_.reset();
  for (const Socket& each : sockets_) close(each.descriptor);
}

absl::Status ListeningSockets::AddPath(const std::string& path) {
  const int descriptor = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (descriptor < 0) return absl::UnavailableError(std::generic_category().message(errno));
  sockets_.push_back({descriptor});
  HW_ASSIGN_OR_RETURN(file_, SocketFile::Listen(descriptor, path));
  return absl::OkStatus();
}

int ListeningSockets::AddHost(const Endpoint& endpoint) {
  for (const std::string& host : NumericHosts(endpoint.host)) {
    int error = AddAddress(host);
    if (host == "::" && HostLacksAddress(error)) error = AddAddress("0.0.0.0");
    if (error != 0 && !HostLacksAddress(error)) return error;
  }
  return sockets_.empty() ? EADDRNOTAVAIL : 0;
}

int ListeningSockets::AddAddress(const std::string& numeric_host) {
  const AddressList address = LookUp(numeric_host, port_);
  if (address == nullptr) return EADDRNOTAVAIL;
  const int descriptor = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (descriptor < 0) return errno;
  const bool ipv6 = address->ai_family == AF_INET6;
  const int on = 1;
  const int off = 0;
  setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  if (ipv6) setsockopt(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, &off, sizeof off);
  if (bind(descriptor, address->ai_addr, address->ai_addrlen) != 0 ||
      listen(descriptor, SOMAXCONN) != 0) {
    const int error = errno;
    close(descriptor);
    return error;
  }
  sockets_.push_back({descriptor, ipv6});
  port_ = BoundPort(descriptor);
  return 0;
}

}  // namespace headwater::server
