#include "server/monitor/examiner.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <array>
#include <utility>

#include "server/monitor/confirmation.h"
#include "server/monitor/stratification.h"

namespace headwater::server {
namespace {

struct Rung {
  uint64_t size;
  Urgency urgency;
};

// The last rung is taken again and again, as time allows.
constexpr size_t kRungs = 4;
constexpr std::array<Rung, kRungs> kEngineRungs = {{{1 << 12, Urgency::kSmallWindow},
                                                    {1 << 16, Urgency::kMediumWindow},
                                                    {1 << 20, Urgency::kLargeWindow},
                                                    {1 << 20, Urgency::kRoutine}}};
constexpr std::array<Rung, kRungs> kLawRungs = {{{1 << 12, Urgency::kSmallLawWindow},
                                                 {1 << 16, Urgency::kLawWindow},
                                                 {1 << 19, Urgency::kLawWindow},
                                                 {1 << 19, Urgency::kRoutine}}};
constexpr uint64_t kFirstCheckedPoints = 256;
constexpr double kLawWindowSeconds = 0.3;

constexpr size_t kRecordsPerStream = 16;
constexpr int64_t kRecordsInAll = 50'000;  // Past this, a stream's history does not grow.
constexpr size_t kLongestRecordedSpec = 256;

const Rung& RungOf(Referral::Kind kind, size_t rung) {
  return (kind == Referral::Kind::kLawWindow ? kLawRungs : kEngineRungs)[rung];
}

// Null if the law has been forgotten since.
LawWatch* LawWatchOf(Watch& watch, uint64_t key) ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex) {
  const auto law = std::ranges::find(watch.laws, key, &LawWatch::key);
  return law == watch.laws.end() ? nullptr : &*law;
}

Ladder* LadderOf(Watch& watch, const Referral& referral)
    ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex) {
  if (referral.kind == Referral::Kind::kEngineWindow) return &watch.ladder;
  LawWatch* const law = LawWatchOf(watch, referral.law_key);
  return law == nullptr ? nullptr : &law->ladder;
}

// A window of the rung's size, in variates of `cost` positions, that ends with the served run. If
// the run is shorter, the window starts with it and reads on.
Window PlaceWindow(const Referral& referral, uint64_t cost) {
  using core::Uint128;
  const Uint128 capacity = referral.sampler->engine().traits().capacity.positions;
  const Uint128 count =
      std::min<Uint128>(RungOf(referral.kind, referral.rung).size, capacity / cost);
  const Uint128 end = std::clamp(referral.run_first.position + count * cost,
                                 Uint128{referral.run_last} + 1, capacity);
  Window window{.first = referral.run_first, .count = static_cast<uint64_t>(count)};
  window.first.position = static_cast<uint64_t>(end - count * cost);
  return window;
}

}  // namespace

Examiner::Examiner(WatchTable& watches, VerdictBook& verdicts, WorkQueue& queue,
                   double false_alarm_budget)
    : watches_(watches),
      verdicts_(verdicts),
      queue_(queue),
      false_alarm_budget_(false_alarm_budget),
      suspicion_level_(std::max(1e-6, false_alarm_budget)) {}

bool Examiner::ClaimWindow(Ladder& ladder, Referral::Kind kind, const core::Sampler& sampler) {
  if (ladder.queued) return false;
  const core::EngineTraits& engine = sampler.engine().traits();
  uint64_t due = RungOf(kind, ladder.rung).size;
  if (engine.dimension != 0 && ladder.rung == 0) due = kFirstCheckedPoints;
  if (ladder.rung == kRungs - 1) {
    due += ladder.tested_at;
  } else if (kind == Referral::Kind::kEngineWindow && due > engine.capacity.positions / 2 &&
             (ladder.rung == 0 || RungOf(kind, ladder.rung - 1).size < engine.capacity.positions)) {
    // A short stream is tested whole once half of it has gone out.
    due = static_cast<uint64_t>(engine.capacity.positions / 2);
  }
  if (ladder.fresh < due) return false;
  ladder.queued = true;
  return true;
}

bool Examiner::Suspect(Watch& watch, v1::Evidence evidence) {
  watch.status = v1::HEALTH_STATUS_SUSPECT;
  if (std::exchange(watch.confirming, true)) return false;
  watch.suspicion = std::make_unique<v1::Evidence>(std::move(evidence));
  return true;
}

void Examiner::Refer(Referral referral) {
  const bool confirms = referral.kind == Referral::Kind::kConfirmation;
  if (referral.kind == Referral::Kind::kEngineWindow) referral.law = nullptr;
  const auto shared = std::make_shared<const Referral>(std::move(referral));
  queue_.Submit(
      {.urgency = confirms ? Urgency::kConfirmation : RungOf(shared->kind, shared->rung).urgency,
       .bytes = shared->sampler->law().MemoryBytes() + (shared->law ? shared->law->size() : 0),
       .run =
           [this, shared, confirms] {
             // A failed stream's work stays marked as queued, so that no more is referred.
             if (verdicts_.Find(shared->stream->name)) return true;
             if (confirms) return Decide(*shared);
             Examine(*shared);
             return true;
           },
       // The stream's next draw refers the work again.
       .on_dropped =
           [shared, confirms] {
             Watch& watch = *shared->watch;
             const absl::MutexLock lock(&watch.mutex);
             if (confirms) {
               watch.confirming = false;
             } else if (Ladder* const ladder = LadderOf(watch, *shared)) {
               ladder->queued = false;
             }
           }});
}

void Examiner::Defer(const std::shared_ptr<Watch>& watch, std::atomic<uint8_t> Watch::*waiting,
                     Urgency urgency, size_t bytes, std::function<void()> work) {
  std::atomic<uint8_t>& count = (*watch).*waiting;
  for (uint8_t seen = count;;) {
    if (seen >= kMostDeferred) return;
    if (count.compare_exchange_weak(seen, seen + 1)) break;
  }
  const auto count_out = [watch, waiting] { --((*watch).*waiting); };
  queue_.Submit({.urgency = urgency,
                 .bytes = bytes,
                 .run =
                     [count_out, work = std::move(work)] {
                       count_out();
                       work();
                       return true;
                     },
                 .on_dropped = count_out});
}

bool Examiner::RecordRows(const Referral& last, uint64_t rows, uint64_t keyed_rows,
                          std::vector<statistics::Result> results) {
  const bool doubted = std::ranges::any_of(results, [&](const statistics::Result& result) {
    return result.p_value <= suspicion_level_;
  });
  Watch& watch = *last.watch;
  const absl::MutexLock lock(&watch.mutex);
  watch.fresh_values += keyed_rows;
  watch.deep_tested_values += keyed_rows;
  deep_tested_values_ += keyed_rows;
  Record(last, watch,
         {{.first = last.run_first, .count = rows, .law = last.law, .of_rows = true},
          std::move(results)});
  return doubted;
}

Examiner::Findings Examiner::ExamineEngine(const Referral& referral) {
  const core::Engine& engine = referral.sampler->engine();
  if (engine.traits().dimension != 0) {
    core::Address latest = referral.run_first;
    latest.position = referral.run_last;
    const auto checked = CheckStratification(referral.stream->seed, engine, latest);
    return checked ? Findings{checked->window, {checked->result}} : Findings{};
  }
  const Window window = PlaceWindow(referral, 1);
  return {window, TestEngineUniforms(engine, EngineUniforms(engine, window.first, window.count))};
}

Examiner::Findings Examiner::ExamineLaw(const Referral& referral) {
  const Window place = PlaceWindow(referral, referral.sampler->positions());
  const std::optional<LawProbe> probe =
      LawProbe::Make(referral.sampler, referral.law, referral.coordinate, place.first);
  if (!probe) return {};
  if (referral.coordinate == 0) {
    Watch& watch = *referral.watch;
    const absl::MutexLock lock(&watch.mutex);
    LawWatch* const law = LawWatchOf(watch, referral.law_key);
    if (const std::optional<double> cut = law != nullptr ? law->screen.cut() : std::nullopt) {
      const auto [low, high] = probe->ChanceAbove(*cut, referral.sampler->type());
      law->screen.ExpectAbove(low, high);
    }
  }
  if (*referral.law == "uniform") return {};  // The engine's windows are these very values.
  const std::vector<double> uniforms = probe->Uniforms(place.first, place.count, kLawWindowSeconds);
  return {probe->WindowAt(place.first, uniforms.size()), TestTransformedVariates(uniforms)};
}

void Examiner::Examine(Referral referral) {
  const bool of_law = referral.kind == Referral::Kind::kLawWindow;
  if (of_law && referral.rung != 0) {
    referral.coordinate =
        core::Mix64(referral.run_last + referral.rung) % referral.sampler->width();
  }
  const Findings findings = of_law ? ExamineLaw(referral) : ExamineEngine(referral);
  const auto worst = std::ranges::min_element(findings.results, {}, &statistics::Result::p_value);
  const bool suspicious = worst != findings.results.end() && worst->p_value <= suspicion_level_;
  if (suspicious && worst->test == kStratification) {
    Fail(*referral.stream, {MakeEvidence(*referral.stream, findings.window, *worst, 0)});
  }

  bool confirm = false;
  bool climb = false;
  {
    Watch& watch = *referral.watch;
    const absl::MutexLock lock(&watch.mutex);
    if (!findings.results.empty()) Record(referral, watch, findings);
    if (suspicious) {
      confirm =
          Suspect(watch, MakeEvidence(*referral.stream, findings.window, *worst, suspicion_level_));
    }
    if (Ladder* const ladder = LadderOf(watch, referral)) {
      referral.rung = std::min<size_t>(referral.rung + 1, kRungs - 1);
      *ladder = {.fresh = ladder->fresh, .tested_at = ladder->fresh, .rung = referral.rung};
      climb = ClaimWindow(*ladder, referral.kind, *referral.sampler);
    }
  }
  if (confirm) {
    Referral confirmation = referral;
    confirmation.kind = Referral::Kind::kConfirmation;
    Refer(std::move(confirmation));
  }
  if (!climb) return;
  // The next window takes the served values before this one, where there are any.
  if (findings.window.count != 0 && findings.window.first.position > referral.run_first.position) {
    referral.run_last = findings.window.first.position - 1;
  }
  Refer(std::move(referral));
}

void Examiner::Record(const Referral& referral, Watch& watch, const Findings& findings) {
  if (watch.status == v1::HEALTH_STATUS_UNTESTED) watch.status = v1::HEALTH_STATUS_HEALTHY;
  const Window& window = findings.window;
  if (!window.law) {
    const auto values =
        static_cast<uint64_t>(static_cast<double>(window.count) * referral.values_per_position);
    const uint64_t covered = std::min(values, watch.fresh_values - watch.deep_tested_values);
    watch.deep_tested_values += covered;
    deep_tested_values_ += covered;
  } else if (window.law->size() > kLongestRecordedSpec) {
    return;
  }
  WindowRecord record{.window = window, .time = absl::Now()};
  record.results.reserve(findings.results.size());
  for (const statistics::Result& result : findings.results) {
    record.results.push_back({&*labels_.emplace(result.test, result.variant).first,
                              result.statistic, result.p_value, result.p_bound});
  }
  if (watch.history.size() >= (watches_.records < kRecordsInAll ? kRecordsPerStream : 1)) {
    watch.history.erase(watch.history.begin());
  } else {
    ++watches_.records;
  }
  watch.history.push_back(std::move(record));
}

bool Examiner::Decide(const Referral& referral) {
  const Stream& stream = *referral.stream;
  const absl::StatusOr<uint64_t> number = verdicts_.StartConfirmation(stream);
  if (!number.ok()) return false;
  const std::optional<LawProbe> probe =
      referral.law
          ? LawProbe::Make(referral.sampler, referral.law, referral.coordinate, referral.run_first)
          : std::nullopt;
  const auto evidence = Confirm(stream, referral.sampler->engine(), probe ? &*probe : nullptr,
                                *number, false_alarm_budget_);
  if (!evidence) {
    spdlog::warn("stream {} stays suspect: it is too short for another confirmation", stream.name);
    return true;
  }
  if (!evidence->empty()) Fail(stream, *evidence);
  ++confirmations_;
  Watch& watch = *referral.watch;
  const absl::MutexLock lock(&watch.mutex);
  ++watch.confirmations;
  if (!evidence->empty()) return true;
  spdlog::info("stream {} was suspected by {}, and confirmation {} has cleared it", stream.name,
               watch.suspicion->test(), *number);
  watch.status = v1::HEALTH_STATUS_HEALTHY;
  watch.confirming = false;
  watch.suspicion = nullptr;
  return true;
}

void Examiner::Fail(const Stream& stream, const std::vector<v1::Evidence>& evidence) {
  const v1::Evidence& worst = evidence.front();
  spdlog::error("stream {} has failed{}: {}{}{} has p_bound {:.3g}; to see it again: {:.1000}",
                stream.name, stream.blocks_on_failure ? " and is blocked" : "", worst.test(),
                worst.variant().empty() ? "" : " ", worst.variant(), worst.p_bound(),
                worst.command());
  verdicts_.Fail(stream, evidence);
}

}  // namespace headwater::server
