// Results in the form that callers see, each with a command that needs no server.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "core/statistics/battery.h"
#include "headwater/v1/health.pb.h"
#include "server/monitor/window.h"
#include "server/registry/stream.h"

namespace headwater::server {

// What is kept of a test's result.
struct Finding {
  static Finding Of(const statistics::Result& result);
  size_t MemoryBytes() const { return sizeof *this + test.size() + variant.size(); }

  std::string test;
  std::string variant = {};
  double statistic = 0;
  double p_value = 1;
  double p_bound = 1;
};

// A command spells out a seed's definition of up to this size, and else reads the seed's export.
inline constexpr size_t kLongestSeedInEvidence = size_t{24} << 10;
inline constexpr size_t kLongestSeedInHistory = size_t{1} << 10;

// Draws uniforms, unless `--dist` is added.
std::string DrawCommand(const Stream& stream, const core::Address& first, uint64_t count,
                        size_t longest_seed = kLongestSeedInEvidence);

v1::Evidence MakeEvidence(const Stream& stream, const Window& window, const Finding& finding,
                          double threshold, absl::Time time = absl::Now(),
                          size_t longest_seed = kLongestSeedInEvidence);

// The worst few of the results whose `p_bound` is at most `threshold`.
std::vector<v1::Evidence> FailingEvidence(const Stream& stream, const Window& window,
                                          std::span<const statistics::Result> results,
                                          double threshold);

// The first release stored commands that ask a server for the seed, and names that start with a
// dash were stored bare.
void SpellOutSeed(const Stream& stream, v1::Evidence& stored);

}  // namespace headwater::server
