// The server as a process of the operating system.
#pragma once

namespace headwater::server {

// Sets up signals, limits, the allocator and gRPC. Call it before any thread starts.
void PrepareProcess();

// Returns after SIGTERM or SIGINT, or after RequestStop from any thread.
void AwaitStop();
void RequestStop();

}  // namespace headwater::server
