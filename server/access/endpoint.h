#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace headwater::server {

// Where a server listens.
struct Endpoint {
  // Reads HOST:PORT, where an IPv6 host is in brackets. An error names `flag`.
  static absl::StatusOr<Endpoint> Parse(absl::string_view flag, absl::string_view text);

  std::string ToString() const;
  // No name but localhost counts, since what a name resolves to may change.
  bool IsLoopback() const;

  std::string host;  // Without brackets.
  int port = 0;      // 0 picks a free one.
};

// Refuses to listen beyond loopback without both TLS and authentication, unless `insecure`.
absl::Status CheckExposure(absl::string_view flag, const Endpoint& endpoint, bool tls,
                           bool authenticated, bool insecure);

}  // namespace headwater::server
