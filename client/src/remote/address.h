// What a HOST:PORT stands for, and the way to it. Python's _address.py has the same rules.
#pragma once

#include <string>

#include "absl/strings/string_view.h"

namespace headwater::internal {

// Whether the host is a DNS name, and so perhaps that of several replicas or of a load balancer.
bool MayBeSeveral(absl::string_view address);

// The environment variable whose HTTP proxy leads to the address, or empty to go straight there.
std::string ProxyVariableFor(absl::string_view address);

// For the error when the address has never answered: empty, or a sentence about proxies.
std::string ProxyHint(absl::string_view address);

}  // namespace headwater::internal
