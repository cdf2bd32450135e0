// What an address stands for, and the way to it. Python's _address.py has the same rules.
#pragma once

#include <string>

#include "absl/strings/string_view.h"

namespace headwater::internal {

// The PATH of unix:PATH, and otherwise empty. In unix:50051, "unix" is a host.
absl::string_view SocketPathOf(absl::string_view address);

// The address as gRPC takes it.
std::string TargetOf(absl::string_view address);

// Whether the host is a DNS name, and so perhaps that of several replicas or of a load balancer.
bool MayBeSeveral(absl::string_view address);

// The environment variable whose HTTP proxy leads to the address, or empty to go straight there.
std::string ProxyVariableFor(absl::string_view address);

// For the error when the address has never answered: empty, or a sentence about proxies.
std::string ProxyHint(absl::string_view address);

}  // namespace headwater::internal
