#include "server/monitor/schedule.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/hash/hash.h"
#include "core/base/locks.h"
#include "core/statistics/engine_windows.h"
#include "server/monitor/thresholds.h"

namespace headwater::server {
namespace {

constexpr uint64_t TwoTo(int power) { return uint64_t{1} << power; }

constexpr uint64_t kFirstUse = 2048;
constexpr uint64_t kFirstUseOfPoints = 256;
// A window is due once the stream's use is this part of it.
constexpr uint64_t kReadAhead = 4;
constexpr uint64_t kLargestGrowth = TwoTo(28);
constexpr uint64_t kRepeatedWindow = TwoTo(20);
constexpr std::array kPairSizes = {kSmallestWindow, TwoTo(16)};
constexpr std::array kLawSizes = {TwoTo(12), TwoTo(16), TwoTo(19)};  // The last is repeated.
// With this many jobs waiting, a stream's new substreams are left unpaired.
constexpr uint32_t kCrowdedJobs = 16;
constexpr size_t kMostOnRoster = size_t{1} << 15;
constexpr size_t kMostKnownEngines = 4096;
constexpr uint64_t kUrgentPairs = 32;  // Of each engine and spacing, and then of each stream.

uint64_t UseBefore(uint64_t size) { return std::max(kFirstUse, size / kReadAhead); }

uint64_t EngineKeyOf(const core::Seed& seed) {
  constexpr size_t kHashedSpecBytes = 4096;
  const core::SeedDefinition& definition = seed.definition();
  return absl::HashOf(absl::string_view(definition.engine).substr(0, kHashedSpecBytes),
                      definition.like, definition.spacing);
}

Urgency UrgencyOfNewWindow(uint64_t size, Urgency if_small) {
  if (size <= TwoTo(18)) return if_small;
  return size <= TwoTo(24) ? Urgency::kLargeNewWindow : Urgency::kHugeNewWindow;
}

}  // namespace

std::optional<uint64_t> ClaimGrowth(Watch& watch, const core::EngineTraits& engine) {
  Ladder& ladder = watch.growth;
  if (ladder.queued) return std::nullopt;
  const uint64_t size = kSmallestWindow << 2 * ladder.step;
  const core::Uint128 capacity = engine.capacity.positions;
  const bool points = engine.dimension != 0;
  if (ladder.step != 0 && (points || size > kLargestGrowth || size / 4 >= capacity)) return {};
  const uint64_t due = points ? kFirstUseOfPoints : UseBefore(size);
  if (ladder.used < std::min<core::Uint128>(due, (capacity + 1) / 2)) return std::nullopt;
  ladder.queued = true;
  return size;
}

std::optional<uint64_t> ClaimRepeat(Watch& watch, const core::EngineTraits& engine) {
  Ladder& ladder = watch.repeats;
  const uint64_t size = engine.dimension != 0 ? TwoTo(16) : kRepeatedWindow;
  if (ladder.queued || ladder.used - ladder.tested_at < size) return std::nullopt;
  ladder.queued = true;
  return size;
}

std::optional<uint64_t> ClaimStreamPairs(Watch& watch, const core::EngineTraits& engine) {
  if (engine.dimension != 0 || watch.pair_step == kPairSizes.size()) return std::nullopt;
  const uint64_t size = kPairSizes[watch.pair_step];
  if (watch.growth.used < UseBefore(size)) return std::nullopt;
  ++watch.pair_step;
  watch.has_new_substream = true;  // New to this size.
  return size;
}

std::optional<uint64_t> ClaimSubstreamPairs(Watch& watch) {
  if (watch.pair_step == 0 || !std::exchange(watch.has_new_substream, false)) return std::nullopt;
  if (watch.waiting_jobs >= kCrowdedJobs) return std::nullopt;
  // The large size is for the first few, or many short replications would cost more than they draw.
  constexpr uint64_t kFewPairs = 8;
  return kPairSizes[watch.pair_tests + watch.waiting_jobs < kFewPairs ? watch.pair_step - 1 : 0];
}

std::optional<uint64_t> ClaimLawWindow(Ladder& ladder) {
  const bool repeats = ladder.step >= kLawSizes.size();
  const uint64_t size = repeats ? kLawSizes.back() : kLawSizes[ladder.step];
  if (ladder.queued || ladder.used - (repeats ? ladder.tested_at : 0) < size) return std::nullopt;
  ladder.queued = true;
  return size;
}

void Climb(Ladder& ladder) {
  ladder = {.used = ladder.used,
            .tested_at = ladder.used,
            .step = static_cast<uint8_t>(std::min(ladder.step + 1, kWindowSizes))};
}

uint64_t ConfirmationSize(const Window& suspected, uint64_t in_a_row) {
  // A caller can raise suspicions at will, so their cost must not grow without end.
  constexpr uint64_t kMostGrowing = 5;
  uint64_t size = suspected.partner ? kSmallestWindow : TwoTo(18);
  if (in_a_row > 1 && in_a_row <= kMostGrowing) size <<= 2 * (in_a_row - 1);
  while (!suspected.law && size <= suspected.count) size *= 4;
  return std::min(size,
                  suspected.partner ? statistics::kLargestPairWindow : statistics::kLargestWindow);
}

std::vector<Partner> Roster::Enter(const Stream& stream, uint64_t size) {
  const MutexLock lock(mutex_);
  if (oldest_first_.size() == kMostOnRoster) {
    names_.erase(oldest_first_.front());
    oldest_first_.pop_front();
  }
  const auto [own, is_new] =
      names_.try_emplace({stream.seed.id(), size, stream.index}, stream.name);
  if (is_new) oldest_first_.push_back(own->first);
  const auto lowest = names_.lower_bound({stream.seed.id(), size, 0});
  const auto end = names_.upper_bound({stream.seed.id(), size, UINT64_MAX});

  std::vector<Partner> partners;
  const auto add = [&](auto entry) {
    partners.push_back({entry->second, {.stream = std::get<2>(entry->first)}});
  };
  auto before = own;
  for (int i = 0; i < 2 && before != lowest; ++i) add(--before);
  if (before != lowest) add(lowest);
  auto after = std::next(own);
  for (int i = 0; i < 2 && after != end; ++i) add(after++);
  return partners;
}

Priorities::Passed Priorities::PassedBy(const core::Seed& seed) const {
  const uint64_t key = EngineKeyOf(seed);
  const MutexLock lock(mutex_);
  const auto found = by_engine_.find(key);
  return found == by_engine_.end() ? Passed() : found->second;
}

Urgency Priorities::UrgencyOf(const TestJob& job) const {
  switch (job.kind) {
    case TestJob::Kind::kConfirmation:
      return UrgencyOfNewWindow(job.size, Urgency::kConfirmation);
    case TestJob::Kind::kLawConfirmation:
      return Urgency::kConfirmation;
    case TestJob::Kind::kRepeat:
      return Urgency::kRoutine;
    case TestJob::Kind::kLawWindow:
    case TestJob::Kind::kRowLawWindow:
      if (job.law_step == 0) return Urgency::kSmallLawWindow;
      return job.law_step < kLawSizes.size() ? Urgency::kLaterWindow : Urgency::kRoutine;
    case TestJob::Kind::kPair:
      if (PassedBy(job.stream->seed).pairs < kUrgentPairs) return Urgency::kSmallWindow;
      // A stream may open substreams without end, and must not keep the others waiting.
      return job.size == kSmallestWindow && job.watch->pair_tests < kUrgentPairs
                 ? Urgency::kLaterWindow
                 : Urgency::kRoutine;
    case TestJob::Kind::kGrowth:
      break;
  }
  if (job.size == kSmallestWindow) return Urgency::kSmallWindow;
  if (job.size < kLargestGrowth && job.size > PassedBy(job.stream->seed).largest_window) {
    return UrgencyOfNewWindow(job.size, Urgency::kSmallWindow);
  }
  if (job.size <= TwoTo(16)) return Urgency::kMediumWindow;
  return job.size <= TwoTo(20) ? Urgency::kLaterWindow : Urgency::kGrowth;
}

void Priorities::NotePassed(const TestJob& job) {
  const uint64_t key = EngineKeyOf(job.stream->seed);
  const MutexLock lock(mutex_);
  if (by_engine_.size() == kMostKnownEngines) by_engine_.clear();
  Passed& passed = by_engine_[key];
  if (job.kind == TestJob::Kind::kPair) ++passed.pairs;
  if (job.kind == TestJob::Kind::kGrowth) {
    passed.largest_window = std::max(passed.largest_window, job.size);
  }
}

}  // namespace headwater::server
