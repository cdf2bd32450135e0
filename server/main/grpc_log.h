#pragma once

namespace headwater::server {

// Sends gRPC's lines to the server's log: its errors as warnings, and the rest at level debug.
// Call it once.
void AdoptGrpcLog();

}  // namespace headwater::server
