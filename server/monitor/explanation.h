// A stream's health in plain words, for the status page, the command line and the clients.
#pragma once

#include "headwater/v1/health.pb.h"
#include "server/registry/stream.h"

namespace headwater::server {

// Fills in the reason, the next step, the coverage and the grade from the other fields.
// `recurring` says that suspicions have kept coming back, and `undecided` that one cannot be
// settled.
void Explain(const Stream& stream, bool recurring, bool undecided, v1::StreamHealth& health);

}  // namespace headwater::server
