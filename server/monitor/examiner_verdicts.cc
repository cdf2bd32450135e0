// What the examiner does with results: it fails a stream, suspects it, or clears it.
#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "core/base/locks.h"
#include "server/monitor/examiner.h"
#include "server/monitor/history.h"

namespace headwater::server {
namespace {

// The same window as the other stream of a pair sees it.
std::pair<Stream, Window> OtherSideOf(const Stream& stream, Window window) {
  const Partner other = *window.partner;
  window.partner = std::make_shared<const Partner>(Partner{stream.name, window.first});
  window.first = other.first;
  return {Stream{.seed = stream.seed,
                 .name = other.stream,
                 .index = other.first.stream,
                 .blocks_on_failure = stream.blocks_on_failure},
          std::move(window)};
}

void LogFailure(const Stream& stream, const v1::Evidence& worst) {
  spdlog::error("stream {} has failed{}: {}{}{}{}{} has p_bound {:.3g}; to see it again: {:.1000}",
                stream.name, stream.blocks_on_failure ? " and is blocked" : "", worst.test(),
                worst.variant().empty() ? "" : " ", worst.variant(),
                worst.has_other_stream() ? " against " : "", worst.other_stream(), worst.p_bound(),
                worst.command());
}

}  // namespace

const statistics::Result* Examiner::DoubtIn(const TestedWindow& tested) {
  // A bound may look at the data in another way than the p-value, and see more.
  const auto least = [](const statistics::Result& result) {
    return std::min(result.p_value, result.p_bound);
  };
  const auto worst = std::ranges::min_element(tested.results, {}, least);
  return worst != tested.results.end() && least(*worst) <= kSuspicionLevel ? &*worst : nullptr;
}

// With no threshold, the results can only raise a suspicion.
void Examiner::Conclude(const TestJob& job, const TestedWindow& tested,
                        std::optional<double> threshold) {
  const bool confirms =
      job.kind == TestJob::Kind::kConfirmation || job.kind == TestJob::Kind::kLawConfirmation;
  const bool fails =
      threshold && !FailingEvidence(*job.stream, tested.window, tested.results, *threshold).empty();
  if (fails && !Fail(job, tested, *threshold)) return;
  const statistics::Result* const doubt = DoubtIn(tested);
  // Before the record, which would show the stream as healthy for a moment.
  if (doubt != nullptr && !fails && !confirms) Suspect(job, tested.window, Finding::Of(*doubt));
  if (job.partner && !tested.results.empty()) {
    ++job.watch->pair_tests;
    const std::shared_ptr<Watch> other = watches_.Find(job.partner->stream);
    if (other && other != job.watch) ++other->pair_tests;
  }
  {
    Watch& watch = *job.watch;
    const MutexLock lock(watch.mutex);
    Record(watches_, watch, tested);
    Suspicion* const suspicion = confirms ? watch.suspicions.Find(job.Subject()) : nullptr;
    if (suspicion != nullptr) {
      suspicion->checked_values = std::max(suspicion->checked_values, tested.window.count);
    }
    NotePassed(*job.stream, watch, doubt == nullptr && !confirms ? tested.results.size() : 0);
  }
  if (fails) {
    if (confirms) Settle(job, v1::Suspicion::OUTCOME_CONFIRMED);
  } else if (confirms) {
    ContinueConfirmation(job, tested);
  } else {
    if (doubt == nullptr) priorities_.NotePassed(job);
    ClimbOn(job, tested.window);
  }
}

void Examiner::NotePassed(const Stream& stream, Watch& watch, size_t results) {
  watch.has_results = watch.has_results || results != 0;
  watch.suspicions.NotePassed(results);
  watches_.Update(stream.name, watch);
}

bool Examiner::Fail(const TestJob& job, const TestedWindow& tested, double threshold) {
  if (!tested.window.random_seed && !tables_.SeedIsIntact(*job.stream, tested.window)) return false;
  const auto fail = [&](const Stream& stream, const Window& window) {
    const std::vector<v1::Evidence> evidence =
        FailingEvidence(stream, window, tested.results, threshold);
    LogFailure(stream, evidence.front());
    verdicts_.Fail(stream, evidence);
  };
  fail(*job.stream, tested.window);
  if (job.partner && job.partner->stream != job.stream->name) {
    const auto [other, window] = OtherSideOf(*job.stream, tested.window);
    fail(other, window);
  }
  return true;
}

void Examiner::Suspect(const TestJob& job, const Window& window, Finding finding) {
  {
    Watch& watch = *job.watch;
    const MutexLock lock(watch.mutex);
    watch.suspicions.Raise(
        {.subject = job.Subject(), .window = window, .finding = std::move(finding)},
        watches_.HasRoomForRecords() ? Suspicions::kMostKept : 1);
    watches_.Update(job.stream->name, watch);
  }
  Confirm(job);
}

void Examiner::Confirm(TestJob job) {
  {
    Watch& watch = *job.watch;
    const MutexLock lock(watch.mutex);
    Suspicion* const suspicion = watch.suspicions.Find(job.Subject());
    if (suspicion == nullptr || std::exchange(suspicion->queued, true)) return;
    job.kind = TestJob::Kind::kConfirmation;
    job.run_first = suspicion->window.first;
    job.coordinate = suspicion->window.coordinate.value_or(0);
    job.size = ConfirmationSize(suspicion->window, watch.suspicions.in_a_row());
  }
  Submit(std::move(job));
}

// The window grows for as long as it gives doubt. If the engine is cleared, a law comes next.
void Examiner::ContinueConfirmation(TestJob job, const TestedWindow& tested) {
  const bool of_engine = job.kind == TestJob::Kind::kConfirmation;
  if (DoubtIn(tested) != nullptr) {
    const uint64_t largest =
        job.partner ? statistics::kLargestPairWindow : statistics::kLargestWindow;
    if (!of_engine || job.size == largest || job.size >= job.engine->traits().capacity.positions) {
      return Settle(job, v1::Suspicion::OUTCOME_UNDECIDED);
    }
    job.size *= 4;
    return Submit(std::move(job));
  }
  if (of_engine && job.law) {
    if (!tables_.LawIsIntact(*job.stream, *job.sampler, *job.law, job.run_first)) return;
    if (*job.law != "uniform" && job.law->size() <= kLongestProbedSpec) {
      job.kind = TestJob::Kind::kLawConfirmation;
      return Submit(std::move(job));
    }
  }
  Settle(job, v1::Suspicion::OUTCOME_CLEARED);
}

void Examiner::Settle(const TestJob& job, v1::Suspicion::Outcome outcome) {
  ++confirmations_;
  {
    Watch& watch = *job.watch;
    const MutexLock lock(watch.mutex);
    ++watch.confirmations;
    watch.has_results = true;
    watch.suspicions.Settle(job.Subject(), outcome);
    watches_.Update(job.stream->name, watch);
  }
  if (outcome == v1::Suspicion::OUTCOME_CLEARED) {
    spdlog::info("a suspicion of stream {} is cleared{}", job.stream->name,
                 job.watch->status == v1::HEALTH_STATUS_SUSPECT ? ", but it stays suspect" : "");
  } else if (outcome == v1::Suspicion::OUTCOME_UNDECIDED) {
    spdlog::warn("stream {} stays suspect: its largest window gives doubt, but no proof",
                 job.stream->name);
  }
}

}  // namespace headwater::server
