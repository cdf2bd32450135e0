#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace headwater::server {

// Where a server listens.
struct Endpoint {
  // Reads HOST:PORT, where an IPv6 host is in brackets. An error names `flag`.
  static absl::StatusOr<Endpoint> Parse(absl::string_view flag, absl::string_view text);
  // Reads HOST:PORT or unix:PATH, or several with commas between.
  static absl::StatusOr<std::vector<Endpoint>> ParseList(absl::string_view flag,
                                                         absl::string_view text);

  std::string ToString() const;
  // A Unix socket counts. No name but localhost does, since what a name resolves to may change.
  bool IsLoopback() const;

  std::string host;       // Without brackets.
  int port = 0;           // 0 picks a free one.
  std::string path = {};  // Of a Unix socket, which has no host or port. It is absolute.
};

// Refuses to listen beyond loopback without both TLS and authentication, unless `insecure`.
absl::Status CheckExposure(absl::string_view flag, const Endpoint& endpoint, bool tls,
                           bool authenticated, bool insecure);

}  // namespace headwater::server
