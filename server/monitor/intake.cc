#include "server/monitor/intake.h"

#include <algorithm>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "absl/hash/hash.h"

namespace headwater::server {
namespace {

constexpr size_t kLawsPerStream = 4;
// Past either number of separate ranges, a stream forgets what it has served.
constexpr size_t kRangesPerStream = size_t{1} << 17;
constexpr int64_t kRangesInAll = int64_t{1} << 21;
constexpr size_t kRangesAlwaysKept = 8;

uint64_t LawKeyOf(const Served& served) {
  // A spec may run to megabytes. The server's cache keeps such a one at one address.
  constexpr size_t kHashedSpecBytes = 4096;
  const absl::string_view spec = *served.law;
  return absl::HashOf(spec.substr(0, kHashedSpecBytes),
                      spec.size() > kHashedSpecBytes ? served.law.get() : nullptr,
                      served.sampler.type(), served.sampler.antithetic());
}

LawWatch& LawWatchFor(const Served& served, std::vector<LawWatch>& laws) {
  const uint64_t key = LawKeyOf(served);
  auto law = std::ranges::find(laws, key, &LawWatch::key);
  if (law == laws.end()) {
    if (laws.size() == kLawsPerStream) laws.pop_back();
    laws.push_back({key, Screen(served.sampler.type(), served.sampler.law().traits().lowest)});
    law = laws.end() - 1;
  }
  std::rotate(laws.begin(), law, law + 1);
  return laws.front();
}

uint64_t LastPositionOf(const Served& served) {
  return static_cast<uint64_t>(served.range.next_position - 1);
}

// A suspect with no confirmation on its way had it dropped from a full queue.
bool ClaimDroppedConfirmation(Watch& watch) ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex) {
  return watch.status == v1::HEALTH_STATUS_SUSPECT && !std::exchange(watch.confirming, true);
}

// What is due for the engine alone, with no address yet.
std::optional<Referral> ClaimEngineWork(const std::shared_ptr<Watch>& watch,
                                        const StreamPtr& stream, const core::Sampler& sampler)
    ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch->mutex) {
  using Kind = Referral::Kind;
  const bool confirms = ClaimDroppedConfirmation(*watch);
  if (!confirms && !Examiner::ClaimWindow(watch->ladder, Kind::kEngineWindow, sampler)) return {};
  Referral referral;
  referral.kind = confirms ? Kind::kConfirmation : Kind::kEngineWindow;
  referral.watch = watch;
  referral.stream = stream;
  referral.sampler = std::make_shared<const core::Sampler>(sampler);
  referral.rung = watch->ladder.rung;
  return referral;
}

}  // namespace

void Intake::Take(const Served& served, Tally tally) {
  using Kind = Referral::Kind;
  const std::shared_ptr<Watch> held = watches_.FindOrAdd(served.stream->name);
  Watch& watch = *held;
  absl::InlinedVector<std::pair<Kind, uint8_t>, 3> due;  // With the rung.
  core::Address run_first = served.range.first;
  uint64_t law_key = 0;
  {
    const absl::MutexLock lock(&watch.mutex);
    watch.served_values += tally.served_values;
    watch.recomputed_values += tally.recomputed_values;
    const bool quasi_random = served.sampler.engine().traits().dimension != 0;
    LawWatch* const law = quasi_random ? nullptr : &LawWatchFor(served, watch.laws);
    run_first.position = ScreenFresh(served, watch, law);

    if (Examiner::ClaimWindow(watch.ladder, Kind::kEngineWindow, served.sampler)) {
      due.emplace_back(Kind::kEngineWindow, watch.ladder.rung);
    }
    if (law != nullptr) {
      law_key = law->key;
      if (Examiner::ClaimWindow(law->ladder, Kind::kLawWindow, served.sampler)) {
        due.emplace_back(Kind::kLawWindow, law->ladder.rung);
      }
      if (Look(served, watch, law->screen) || ClaimDroppedConfirmation(watch)) {
        due.emplace_back(Kind::kConfirmation, 0);
      }
    }
  }
  for (const auto& [kind, rung] : due) {
    examiner_.Refer({.kind = kind,
                     .watch = held,
                     .stream = served.stream,
                     .sampler = std::make_shared<const core::Sampler>(served.sampler),
                     .law = served.law,
                     .law_key = law_key,
                     .run_first = run_first,
                     .run_last = LastPositionOf(served),
                     .rung = rung,
                     .values_per_position = static_cast<double>(served.sampler.width()) /
                                            static_cast<double>(served.sampler.positions())});
  }
}

Intake::Stretch Intake::TakeUnscreened(const std::shared_ptr<Watch>& watch, const StreamPtr& stream,
                                       const core::Sampler& sampler, const core::Address& first,
                                       uint64_t positions, uint64_t values) {
  const uint64_t last = first.position + (positions - 1);
  Stretch longest;
  core::Address run_first = first;
  std::optional<Referral> due;
  {
    const absl::MutexLock lock(&watch->mutex);
    uint64_t fresh = 0;
    run_first.position = MarkRead(*watch, first, last, [&](uint64_t from, uint64_t to) {
      fresh += to - from + 1;
      if (to - from >= longest.positions) longest = {from - first.position, to - from + 1};
    });
    watch->ladder.fresh += fresh;
    watch->fresh_values += static_cast<uint64_t>(core::Uint128{values} * fresh / positions);
    due = ClaimEngineWork(watch, stream, sampler);
  }
  if (!due) return longest;
  due->run_first = run_first;
  due->run_last = last;
  due->values_per_position = static_cast<double>(values) / static_cast<double>(positions);
  examiner_.Refer(*std::move(due));
  return longest;
}

void Intake::TakeScattered(const std::shared_ptr<Watch>& watch, const StreamPtr& stream,
                           const core::Sampler& sampler, uint64_t positions,
                           absl::FunctionRef<core::Address()> one_of_them) {
  std::optional<Referral> due;
  {
    const absl::MutexLock lock(&watch->mutex);
    watch->ladder.fresh += positions;
    due = ClaimEngineWork(watch, stream, sampler);
  }
  if (!due) return;
  due->run_first = one_of_them();
  due->run_last = due->run_first.position;
  examiner_.Refer(*std::move(due));
}

uint64_t Intake::MarkRead(Watch& watch, const core::Address& first, uint64_t last,
                          absl::FunctionRef<void(uint64_t, uint64_t)> fresh) {
  const auto ranges_before = static_cast<int64_t>(watch.read.size());
  if (watch.read.size() >=
      (watches_.ranges < kRangesInAll ? kRangesPerStream : kRangesAlwaysKept)) {
    // The pools start again too, so that no value is ever twice in one.
    watch.read.Clear();
    for (LawWatch& pooled : watch.laws) pooled.screen.Restart();
  }
  const uint64_t run_first = watch.read.Add(first.substream, first.position, last, fresh);
  if (const int64_t added = static_cast<int64_t>(watch.read.size()) - ranges_before; added != 0) {
    watches_.ranges += added;
  }
  return run_first;
}

uint64_t Intake::ScreenFresh(const Served& served, Watch& watch, LawWatch* law) {
  const core::Sampler& sampler = served.sampler;
  const core::Address& start = served.range.first;
  uint64_t positions = 0;
  uint64_t variates = 0;
  const uint64_t run_first =
      MarkRead(watch, start, LastPositionOf(served), [&](uint64_t first, uint64_t last) {
        positions += last - first + 1;
        // A variate is fresh if all of its positions are.
        const uint64_t begin =
            (first - start.position + sampler.positions() - 1) / sampler.positions();
        const uint64_t end = (last - start.position + 1) / sampler.positions();
        if (end <= begin) return;
        variates += end - begin;
        if (law == nullptr) return;
        // A vector's coordinates may depend on each other, so only the first is screened.
        const size_t bytes = sampler.variate_bytes();
        law->screen.Add(served.values.subspan(begin * bytes, (end - begin) * bytes),
                        sampler.width());
      });

  watch.ladder.fresh += positions;
  watch.fresh_values += variates * sampler.width();
  if (law != nullptr) {
    law->ladder.fresh += variates;
    watch.screened_values += variates;
    screened_values_.fetch_add(variates, std::memory_order_relaxed);
  }
  return run_first;
}

bool Intake::Look(const Served& served, Watch& watch, Screen& screen) {
  const std::optional<Screen::Look> look = screen.LookIfDue();
  if (!look) return false;
  if (look->p_value > examiner_.suspicion_level()) {
    if (watch.status == v1::HEALTH_STATUS_UNTESTED) watch.status = v1::HEALTH_STATUS_HEALTHY;
    return false;
  }
  screen.Restart();  // Or the same values would raise the suspicion again once it is cleared.
  constexpr size_t kShownSpecBytes = 256;
  v1::Evidence evidence = MakeEvidence(
      *served.stream,
      {.first = served.range.first,
       .count = look->values,
       .law = std::make_shared<const std::string>(served.law->substr(0, kShownSpecBytes))},
      {.test = std::string(look->test),
       .variant = std::string(look->variant),
       .statistic = look->z,
       .p_value = look->p_value},
      examiner_.suspicion_level());
  evidence.clear_command();
  return Examiner::Suspect(watch, std::move(evidence));
}

}  // namespace headwater::server
