// The examiner's running of jobs. What it does with their results is in examiner_verdicts.cc.
#include "server/monitor/examiner.h"

#include <algorithm>
#include <utility>

#include "core/base/locks.h"
#include "server/monitor/history.h"
#include "server/monitor/stratification.h"
#include "server/monitor/thresholds.h"

namespace headwater::server {
namespace {

using Progress = WorkQueue::Progress;

constexpr double kLawWindowSeconds = 0.3;

// Null if the job has none, or its law has been forgotten since.
Ladder* LadderOf(Watch& watch, const TestJob& job) ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex) {
  if (job.kind == TestJob::Kind::kGrowth) return &watch.growth;
  if (job.kind == TestJob::Kind::kRepeat) return &watch.repeats;
  LawWatch* const law =
      job.kind == TestJob::Kind::kLawWindow ? watch.FindLaw(job.Subject()) : nullptr;
  return law == nullptr ? nullptr : &law->ladder;
}

// So that a later draw brings the job on again. A pair is lost.
void NoteDropped(const TestJob& job) {
  Watch& watch = *job.watch;
  --watch.waiting_jobs;
  const MutexLock lock(watch.mutex);
  if (Ladder* const ladder = LadderOf(watch, job)) ladder->queued = false;
  if (job.kind != TestJob::Kind::kConfirmation && job.kind != TestJob::Kind::kLawConfirmation)
    return;
  if (Suspicion* const suspicion = watch.suspicions.Find(job.Subject())) suspicion->queued = false;
}

// It ends with the served run. If the run is shorter, it starts with it and reads on.
Window PlaceLawWindow(const TestJob& job) {
  using core::Uint128;
  const uint64_t cost = job.sampler->positions();
  const Uint128 capacity = job.engine->traits().capacity.positions;
  const Uint128 count = std::min<Uint128>(job.size, capacity / cost);
  const Uint128 end =
      std::clamp(job.run_first.position + count * cost, Uint128{job.run_last} + 1, capacity);
  Window window{.first = job.run_first, .count = static_cast<uint64_t>(count)};
  window.first.position = static_cast<uint64_t>(end - count * cost);
  return window;
}

TestedWindow TestStrata(const TestJob& job) {
  core::Address latest = job.run_first;
  latest.position = job.run_last;
  const auto checked = CheckStratification(job.stream->seed, *job.engine, latest);
  return checked ? TestedWindow{checked->window, {checked->result}} : TestedWindow{};
}

TestedWindow TestPair(const TestJob& job) {
  const Window window = job.EngineWindow();
  const auto [first, second] = std::minmax(window.first, job.partner->first, ComesFirst);
  return {window, statistics::TestWindowPair(*job.engine, first, second, window.count)};
}

}  // namespace

Examiner::Examiner(WatchTable& watches, VerdictBook& verdicts, TableChecker& tables,
                   WorkQueue& queue, double false_alarm_budget)
    : watches_(watches),
      verdicts_(verdicts),
      tables_(tables),
      queue_(queue),
      false_alarm_budget_(false_alarm_budget) {}

void Examiner::Submit(TestJob job) {
  ++job.watch->waiting_jobs;
  const Urgency urgency = priorities_.UrgencyOf(job);
  const auto run = std::make_shared<Run>(std::move(job), urgency);
  queue_.Submit({.urgency = urgency,
                 .bytes = run->job.MemoryBytes(),
                 .run =
                     [this, run] {
                       const Progress progress = TakeTurn(*run);
                       if (progress == Progress::kDone) --run->job.watch->waiting_jobs;
                       return progress;
                     },
                 .on_dropped = [run] { NoteDropped(run->job); }});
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
                       return Progress::kDone;
                     },
                 .on_dropped = count_out});
}

bool Examiner::RecordRows(const TestJob& last, uint64_t rows, uint64_t keyed_rows,
                          std::vector<statistics::Result> results) {
  const TestedWindow pool{
      {.first = last.run_first, .count = rows, .law = last.law, .kind = Window::Kind::kSampledRows},
      std::move(results)};
  Watch& watch = *last.watch;
  const MutexLock lock(watch.mutex);
  watch.fresh_values += keyed_rows;
  watches_.CountDeepTested(watch, keyed_rows);
  Record(watches_, watch, pool);
  watches_.Update(last.stream->name, watch);
  return DoubtIn(pool) != nullptr;
}

// A failed stream's ladders stay marked as queued, so that no more is submitted. Its pairs go on,
// for the other stream's sake and for evidence that names both.
bool Examiner::IsMoot(const TestJob& job) const {
  const auto verdict = verdicts_.Find(job.stream->name);
  if (!verdict || !job.partner) return verdict != nullptr;
  const auto other = verdicts_.Find(job.partner->stream);
  return other && NamesAPair(*verdict) && NamesAPair(*other);
}

Progress Examiner::TakeTurn(Run& run) {
  const TestJob& job = run.job;
  if (IsMoot(job)) return Progress::kDone;
  if (!run.test && priorities_.UrgencyOf(job) > run.urgency) {
    Submit(job);  // Another stream of its engine has passed in the meantime.
  } else if (job.kind == TestJob::Kind::kLawConfirmation) {
    if (!RunLawConfirmation(job)) return Progress::kRetry;
  } else if (job.kind == TestJob::Kind::kLawWindow || job.kind == TestJob::Kind::kRowLawWindow) {
    TestJob of_coordinate = job;
    if (job.law_step != 0) {
      of_coordinate.coordinate = core::Mix64(job.run_last + job.law_step) % job.sampler->width();
    }
    Conclude(of_coordinate, TestLaw(of_coordinate), std::nullopt);
  } else if (job.engine->traits().dimension != 0) {
    Conclude(job, TestStrata(job), 0);
  } else if (job.partner) {
    const TestedWindow tested = TestPair(job);
    Conclude(job, tested, WindowThreshold(false_alarm_budget_, tested.window));
  } else {
    const Window window = job.EngineWindow();
    if (!run.test) run.test.emplace(*job.engine, window.first, window.count);
    std::optional<std::vector<statistics::Result>> results = run.test->TakeTurn();
    if (!results) return Progress::kMore;
    Conclude(job, {window, *std::move(results)}, WindowThreshold(false_alarm_budget_, window));
  }
  return Progress::kDone;
}

TestedWindow Examiner::TestLaw(const TestJob& job) const {
  const Window place = PlaceLawWindow(job);
  const std::optional<LawProbe> probe =
      LawProbe::Make(job.sampler, job.law, job.coordinate, place.first);
  if (!probe) return {};
  if (job.coordinate == 0) {
    Watch& watch = *job.watch;
    const auto cut_of_screen = [&]() -> std::optional<double> {
      const MutexLock lock(watch.mutex);
      const LawWatch* const law = watch.FindLaw(job.Subject());
      return law != nullptr ? law->screen.cut() : std::nullopt;
    };
    if (const std::optional<double> cut = cut_of_screen()) {
      const auto [low, high] = probe->ChanceAbove(*cut, job.sampler->type());
      const MutexLock lock(watch.mutex);
      LawWatch* const law = watch.FindLaw(job.Subject());
      if (law != nullptr && law->screen.cut() == cut) law->screen.ExpectAbove(low, high);
    }
  }
  if (*job.law == "uniform") return {};  // The engine's windows are these very values.
  const std::vector<double> uniforms = probe->Uniforms(place.first, place.count, kLawWindowSeconds);
  TestedWindow tested{probe->WindowAt(place.first, uniforms.size()),
                      TestTransformedVariates(uniforms)};
  if (DoubtIn(tested) != nullptr && !probe->IsFineEnough(place.first, uniforms.size())) return {};
  return tested;
}

bool Examiner::RunLawConfirmation(const TestJob& job) {
  const absl::StatusOr<uint64_t> number = verdicts_.StartConfirmation(*job.stream);
  if (!number.ok()) return false;
  const double threshold = LawThreshold(false_alarm_budget_, *number);
  TestedWindow tested;
  if (absl::StatusOr<core::LawPtr> law = tables_.FreshLaw(*job.law); law.ok()) {
    const Window suspected{
        .law = job.law, .antithetic = job.sampler->antithetic(), .coordinate = job.coordinate};
    tested = ConfirmLaw(*std::move(law), suspected, RandomSeedValue(), threshold);
  }
  Conclude(job, tested, threshold);
  return true;
}

void Examiner::ClimbOn(TestJob job, const Window& done) {
  std::optional<uint64_t> size;
  {
    Watch& watch = *job.watch;
    const MutexLock lock(watch.mutex);
    Ladder* const ladder = LadderOf(watch, job);
    if (ladder == nullptr) return;
    Climb(*ladder);
    if (job.kind == TestJob::Kind::kGrowth) size = ClaimGrowth(watch, job.engine->traits());
    if (job.kind == TestJob::Kind::kLawWindow) {
      size = ClaimLawWindow(*ladder);
      job.law_step = ladder->step;
    }
  }
  if (!size) return;
  job.size = *size;
  // A law's next window takes the served values before this one, where there are any.
  if (job.law && done.count != 0 && done.first.position > job.run_first.position) {
    job.run_last = done.first.position - 1;
  }
  Submit(std::move(job));
}

}  // namespace headwater::server
