// The server as a process of the operating system.
#pragma once

#include <cstddef>

namespace headwater::server {

// Sets up signals, limits, the allocator and gRPC. Call it before any thread starts.
void PrepareProcess();

// Those that this process may use, within its container's quota.
size_t UsableCores();
// The most that it may have open just now.
size_t DescriptorLimit();

// Returns after SIGTERM or SIGINT.
void AwaitStop();

}  // namespace headwater::server
