#include "server/usage/coverage.h"

#include <algorithm>
#include <optional>
#include <tuple>
#include <utility>

#include "core/base/integers.h"

namespace headwater::server {
namespace {

using Run = Coverage::Run;

// Past 64 a block is a whole lane, and each level drops half of the lanes.
constexpr uint32_t kHighestLevel = 128;
constexpr int kNumbersInRun = 4;

// Whether this block holds the sampled place of its parent. Ledgers store the outcome.
bool StandsForParent(uint64_t lane, uint64_t block, uint32_t level) {
  const uint64_t hash = core::Mix64(core::Mix64(core::Mix64(level + 1) + lane) + (block >> 1));
  return (hash >> 63) == (block & 1);
}

// The blocks of level `to` whose sampled places lie in this run of level `from`.
std::optional<Run> Raised(Run run, uint32_t from, uint32_t to) {
  for (uint32_t level = from; level < to; ++level) {
    const bool loses_first = run.first % 2 == 1 && !StandsForParent(run.lane, run.first, level);
    const bool loses_last = run.last % 2 == 0 && !StandsForParent(run.lane, run.last, level);
    const uint64_t first = run.first / 2 + (loses_first ? 1 : 0);
    const uint64_t end = run.last / 2 + (loses_last ? 0 : 1);
    if (first >= end) return std::nullopt;
    run.first = first;
    run.last = end - 1;
  }
  return run;
}

bool Continues(const Run& earlier, const Run& later) {
  return earlier.lane == later.lane && earlier.reread == later.reread && later.first != 0 &&
         earlier.last == later.first - 1;
}

uint64_t ScaledUp(core::Uint128 blocks, uint32_t level) {
  if (blocks == 0) return 0;
  return level >= 64 || (blocks >> (64 - level)) != 0 ? UINT64_MAX
                                                      : static_cast<uint64_t>(blocks << level);
}

}  // namespace

void Coverage::Add(uint64_t lane, uint64_t first, uint64_t last) { Append({lane, first, last}, 0); }

void Coverage::Add(const v1::CoverageRecord& record) {
  const uint32_t level = std::min(record.level(), kHighestLevel);
  RaiseTo(level);
  const auto& numbers = record.runs();
  for (int i = 0; i + kNumbersInRun <= numbers.size(); i += kNumbersInRun) {
    Append({numbers[i], numbers[i + 1], numbers[i + 1] + numbers[i + 2], numbers[i + 3] > 1},
           level);
  }
}

v1::CoverageRecord Coverage::ToRecord() const {
  Coverage compact = *this;
  compact.Compact();
  v1::CoverageRecord record;
  record.set_level(compact.level_);
  for (const Run& run : compact.runs_) {
    const uint64_t reads = run.reread ? 2 : 1;
    for (const uint64_t number : {run.lane, run.first, run.last - run.first, reads}) {
      record.add_runs(number);
    }
  }
  return record;
}

Coverage::Summary Coverage::Summarise() const {
  Coverage compact = *this;
  compact.Compact();
  core::Uint128 blocks = 0;
  core::Uint128 reread_blocks = 0;
  for (const Run& run : compact.runs_) {
    const core::Uint128 length = core::Uint128{run.last - run.first} + 1;
    blocks += length;
    if (run.reread) reread_blocks += length;
  }
  Summary summary{ScaledUp(blocks, compact.level_), ScaledUp(reread_blocks, compact.level_),
                  compact.level_ != 0};
  if (!summary.estimated) summary.runs = std::move(compact.runs_);
  return summary;
}

void Coverage::Append(Run run, uint32_t level) {
  const std::optional<Run> sampled = Raised(run, level, level_);
  if (!sampled) return;
  if (!runs_.empty()) {
    Run& latest = runs_.back();
    if (Continues(latest, *sampled)) {
      latest.last = sampled->last;
      return;
    }
    if (rereads_ == Rereads::kIgnored && latest.lane == sampled->lane &&
        latest.first <= sampled->first && sampled->last <= latest.last) {
      return;
    }
  }
  // Joining before each growth keeps a few readers that take turns down to a few runs.
  const bool is_full = runs_.size() == runs_.capacity() && runs_.size() >= 8;
  runs_.push_back(*sampled);
  if (!is_full) return;
  Compact();
  runs_.reserve(2 * runs_.size());
}

void Coverage::RaiseTo(uint32_t level) {
  if (level <= level_) return;
  std::vector<Run> raised;
  for (const Run& run : runs_) {
    if (const std::optional<Run> sampled = Raised(run, level_, level)) raised.push_back(*sampled);
  }
  runs_ = std::move(raised);
  level_ = level;
}

// Sweeps over the ends of the runs, and leaves runs that are in order and do not overlap.
void Coverage::JoinRuns() {
  std::vector<std::tuple<uint64_t, core::Uint128, int>> ends;  // Lane, place, change in reads.
  ends.reserve(2 * runs_.size());
  for (const Run& run : runs_) {
    const int reads = run.reread ? 2 : 1;
    ends.emplace_back(run.lane, run.first, reads);
    ends.emplace_back(run.lane, core::Uint128{run.last} + 1, -reads);
  }
  std::ranges::sort(ends);
  std::vector<Run> joined;
  int reads = 0;
  for (size_t i = 0; i + 1 < ends.size(); ++i) {
    const auto& [lane, place, change] = ends[i];
    const core::Uint128 next = std::get<1>(ends[i + 1]);
    reads += change;
    if (reads == 0 || next == place) continue;
    const Run run{lane, static_cast<uint64_t>(place), static_cast<uint64_t>(next - 1),
                  reads > 1 && rereads_ == Rereads::kCounted};
    if (!joined.empty() && Continues(joined.back(), run)) {
      joined.back().last = run.last;
    } else {
      joined.push_back(run);
    }
  }
  runs_ = std::move(joined);
}

void Coverage::Compact() {
  JoinRuns();
  while (runs_.size() > kMostRuns && level_ < kHighestLevel) {
    RaiseTo(level_ + 1);
    JoinRuns();
  }
}

}  // namespace headwater::server
