#include "server/access/connected_socket.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <string_view>

namespace headwater::server {
namespace {

bool HaveOneHost(const sockaddr_storage& ours, const sockaddr_storage& theirs) {
  if (ours.ss_family == AF_INET) {
    return reinterpret_cast<const sockaddr_in&>(ours).sin_addr.s_addr ==
           reinterpret_cast<const sockaddr_in&>(theirs).sin_addr.s_addr;
  }
  return IN6_ARE_ADDR_EQUAL(&reinterpret_cast<const sockaddr_in6&>(ours).sin6_addr,
                            &reinterpret_cast<const sockaddr_in6&>(theirs).sin6_addr);
}

}  // namespace

void TuneConnectedSocket(int descriptor) {
  sockaddr_storage ours{};
  sockaddr_storage theirs{};
  socklen_t size = sizeof ours;
  if (getsockname(descriptor, reinterpret_cast<sockaddr*>(&ours), &size) != 0 ||
      getpeername(descriptor, reinterpret_cast<sockaddr*>(&theirs), &size) != 0) {
    return;
  }
  if (ours.ss_family == AF_UNIX) {
    // Its buffer never grows, and the usual one takes a fifth of a reply. Linux doubles this, after
    // it has cut it to net.core.wmem_max.
    const int bytes = 512 << 10;
    setsockopt(descriptor, SOL_SOCKET, SO_SNDBUF, &bytes, sizeof bytes);
    return;
  }
  const int on = 1;
  setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  if (HaveOneHost(ours, theirs)) {
    // There is no network to protect, and where the default is BBR its pacing is costly. Every
    // kernel has Reno, and lets any process choose it.
    constexpr std::string_view kUnpaced = "reno";
    setsockopt(descriptor, IPPROTO_TCP, TCP_CONGESTION, kUnpaced.data(), kUnpaced.size());
  }
}

}  // namespace headwater::server
