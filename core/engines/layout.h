// Cuts an engine's cycle into streams and substreams that never overlap.
//
// By default, a period of b bits is cut as follows. Each distance is the first odd number, from
// about 1.04 (between long streams, 1.08) times the power of two, that is coprime to the period
// and has enough merit. Its bits are dense, so it lies near no power of two either.
//
//   below about 2^25   one stream of one period
//   below about 2^108  streams 2^e apart, e = max(24, 2b/3, b - 24) up to 64; one substream
//   longer             substreams 2^64 apart; 2^40 streams first, then substreams up to 2^32, then
//                      streams up to 2^63, then substreams up to 2^64
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/engines/engine.h"
#include "core/engines/seeding.h"
#include "core/engines/steps.h"

namespace headwater::core {

// The least merit of a default distance, and that below which a user's spacing draws a warning.
inline constexpr int kGoodMerit = 40;
inline constexpr int kPoorMerit = 5;

// The cycle on which a seeded engine runs.
struct Cycle {
  // A period of 2^200 or more that is not worth stating, or is not known exactly.
  static Cycle Long() { return {.period = Steps::PowerOfTwo(200), .exact = false}; }

  // In positions. For a combination, the least common multiple of its components' periods.
  Steps period;
  // If not, `period` is a lower bound, and distances are primes so as to be coprime to it.
  bool exact = true;
  // From 0 to 100: how unrelated streams are at this distance. Any distance will do if unset.
  std::function<int(const Steps& distance)> merit = {};
  // What else ties streams at a user's distance, in words, or nothing. Unlike `merit`, it has no
  // say in a default distance, and so in no value.
  std::function<std::string(const Steps& distance)> flaw = {};
};

struct Layout {
  // Steps from the seeded state.
  Steps StepsTo(const Address& address) const {
    return stream_distance * address.stream + substream_distance * address.substream +
           Steps(address.position);
  }

  // `traits` with this layout's capacity, cycle and warnings.
  EngineTraits Describe(EngineTraits traits) const;

  Steps stream_distance;
  Steps substream_distance;
  Capacity capacity;
  std::optional<Uint128> cycle = {};
  std::vector<std::string> warnings = {};
};

// Follows `--spacing N`, `--spacing none` or the default. Refuses a spacing above the period.
absl::StatusOr<Layout> LayOut(const Cycle& cycle, const Spacing& spacing);

}  // namespace headwater::core
