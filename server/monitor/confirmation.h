// Decides a suspicion on values that the server chooses and computes. docs/health.md derives the
// bound on false alarms from what is here.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/engines/engine.h"
#include "headwater/v1/health.pb.h"
#include "server/monitor/law_probe.h"
#include "server/registry/stream.h"

namespace headwater::server {

// The most results that one confirmation judges.
inline constexpr int kResultsPerConfirmation = 100;

// The proven p-value at or below which one result of confirmation `number`, from 1, fails a
// stream. Over all results and numbers these add up to half of `budget`.
double ConfirmationThreshold(double budget, uint64_t number);

// Tests the stream's window `number`, which overlaps no other number's: the engine's uniforms, and
// then the variates of `law` unless it is null. Returns the results that fail the stream, worst
// first, so none if it is cleared; or nothing if the stream is too short to have that window.
std::optional<std::vector<v1::Evidence>> Confirm(const Stream& stream, const core::Engine& engine,
                                                 const LawProbe* law, uint64_t number,
                                                 double budget);

}  // namespace headwater::server
