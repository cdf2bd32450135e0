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

}  // namespace

void Intake::Take(const Served& served, uint64_t recomputed_values) {
  using Kind = Referral::Kind;
  const std::shared_ptr<Watch> held = watches_.FindOrAdd(served.stream->name);
  Watch& watch = *held;
  absl::InlinedVector<std::pair<Kind, uint8_t>, 3> due;  // With the rung.
  core::Address run_first = served.range.first;
  uint64_t law_key = 0;
  {
    const absl::MutexLock lock(&watch.mutex);
    watch.served_values += served.range.variates * served.sampler.width();
    watch.recomputed_values += recomputed_values;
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
      // A suspect with no confirmation on its way had it dropped from a full queue.
      if (Look(served, watch, law->screen) ||
          (watch.status == v1::HEALTH_STATUS_SUSPECT && !std::exchange(watch.confirming, true))) {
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
                     .rung = rung});
  }
}

uint64_t Intake::ScreenFresh(const Served& served, Watch& watch, LawWatch* law) {
  const auto ranges_before = static_cast<int64_t>(watch.read.size());
  if (watch.read.size() >=
      (watches_.ranges < kRangesInAll ? kRangesPerStream : kRangesAlwaysKept)) {
    // The pools start again too, so that no value is ever twice in one.
    watch.read.Clear();
    for (LawWatch& pooled : watch.laws) pooled.screen.Restart();
  }

  const core::Sampler& sampler = served.sampler;
  const core::Address& start = served.range.first;
  uint64_t positions = 0;
  uint64_t variates = 0;
  const uint64_t run_first = watch.read.Add(
      start.substream, start.position, LastPositionOf(served), [&](uint64_t first, uint64_t last) {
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
  if (const int64_t added = static_cast<int64_t>(watch.read.size()) - ranges_before; added != 0) {
    watches_.ranges += added;
  }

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
