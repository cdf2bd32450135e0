#include "server/monitor/intake.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/locks.h"

namespace headwater::server {
namespace {

constexpr size_t kLawsPerStream = 4;
// Past either number of separate ranges, a stream forgets what it has served.
constexpr size_t kRangesPerStream = size_t{1} << 17;
constexpr int64_t kRangesInAll = int64_t{1} << 21;
constexpr size_t kRangesAlwaysKept = 8;
constexpr uint64_t kLargestUse = uint64_t{1} << 62;
constexpr size_t kResultsPerLook = 1 + SideCounts::kLags;

LawWatch& LawWatchFor(const Served& served, std::vector<LawWatch>& laws) {
  const uint64_t key = LawKeyOf(*served.law, served.sampler);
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

core::Address MovedTo(core::Address address, uint64_t position) {
  address.position = position;
  return address;
}

}  // namespace

bool Intake::Due::any() const {
  return growth || repeat || stream_pairs || !substreams.empty() || !unchecked.empty();
}

Intake::Due Intake::ClaimDue(Watch& watch, const core::EngineTraits& engine,
                             const std::optional<core::Address>& latest, Tally tally) {
  watch.served_values += tally.served_values;
  watch.recomputed_values += tally.recomputed_values;
  watch.growth.used = std::min(watch.growth.used + tally.used_positions, kLargestUse);
  Due due;
  due.growth = ClaimGrowth(watch, engine);
  if (!latest ||
      watch.deep_tested.CountWithin(latest->substream, latest->position, latest->position) == 0) {
    due.repeat = ClaimRepeat(watch, engine);
  }
  due.stream_pairs = ClaimStreamPairs(watch, engine);
  if (latest) {
    due.substream_pairs = ClaimSubstreamPairs(watch);
    if (due.substream_pairs) due.substreams = watch.read.SubstreamsNear(latest->substream);
  }
  for (const Suspicion& suspicion : watch.suspicions.latest()) {
    if (!suspicion.queued && !suspicion.window.law) due.unchecked.push_back(suspicion.window);
  }
  return due;
}

void Intake::SubmitDue(const Due& due, const TestJob& draw) {
  const auto job_of = [&](TestJob::Kind kind, uint64_t size, const core::Address& around) {
    TestJob job = draw;
    job.kind = kind;
    job.size = size;
    job.run_first = around;
    return job;
  };
  const auto submit_pair = [&](uint64_t size, uint64_t substream, Partner partner) {
    TestJob job = job_of(TestJob::Kind::kPair, size, {draw.stream->index, substream, 0});
    job.partner = std::make_shared<const Partner>(std::move(partner));
    examiner_.Submit(std::move(job));
  };
  if (due.stream_pairs) {
    for (Partner& partner : roster_.Enter(*draw.stream, *due.stream_pairs)) {
      submit_pair(*due.stream_pairs, 0, std::move(partner));
    }
  }
  for (const uint64_t other : due.substreams) {
    submit_pair(due.substream_pairs.value_or(0), draw.run_first.substream,
                {draw.stream->name, {draw.stream->index, other, 0}});
  }
  // The newest goes first, and a flaw of the stream itself makes the plainer evidence.
  if (due.growth) examiner_.Submit(job_of(TestJob::Kind::kGrowth, *due.growth, draw.run_first));
  if (due.repeat) {
    examiner_.Submit(
        job_of(TestJob::Kind::kRepeat, *due.repeat, MovedTo(draw.run_first, draw.run_last)));
  }
  for (const Window& suspected : due.unchecked) {
    TestJob job = job_of(TestJob::Kind::kConfirmation, 0, suspected.first);
    job.partner = suspected.partner;
    examiner_.Confirm(std::move(job));
  }
}

void Intake::Take(const Served& served, Tally tally) {
  const core::Sampler& sampler = served.sampler;
  const std::shared_ptr<Watch> held = watches_.FindOrAdd(served.stream->name);
  Watch& watch = *held;
  const uint64_t last = LastPositionOf(served);
  core::Address run_first = served.range.first;
  Due due;
  std::optional<uint64_t> law_window;
  uint8_t law_step = 0;
  std::optional<Screen::Look> doubt;
  bool law_is_unchecked = false;
  {
    const MutexLock lock(watch.mutex);
    const bool quasi_random = sampler.engine().traits().dimension != 0;
    LawWatch* const law = quasi_random ? nullptr : &LawWatchFor(served, watch.laws);
    run_first.position = ScreenFresh(served, watch, law);
    due = ClaimDue(watch, sampler.engine().traits(), MovedTo(run_first, last), tally);
    if (law != nullptr) {
      law_window = ClaimLawWindow(law->ladder);
      law_step = law->ladder.step;
      doubt = Look(*served.stream, watch, law->screen);
      const Suspicion* const suspicion = watch.suspicions.Find(law->key);
      law_is_unchecked = suspicion != nullptr && !suspicion->queued;
    }
  }
  if (!due.any() && !law_window && !doubt && !law_is_unchecked) return;

  TestJob job{.watch = held,
              .stream = served.stream,
              .engine = sampler.shared_engine(),
              .run_first = run_first,
              .run_last = last};
  SubmitDue(due, job);
  job.sampler = std::make_shared<const core::Sampler>(sampler);
  job.law = served.law;
  if (doubt) {
    examiner_.Suspect(job,
                      {.first = served.range.first,
                       .count = doubt->values,
                       .law = served.law,
                       .kind = Window::Kind::kPooledDraws},
                      {.test = std::string(doubt->test),
                       .variant = std::string(doubt->variant),
                       .statistic = doubt->z,
                       .p_value = doubt->p_value});
  } else if (law_is_unchecked) {
    examiner_.Confirm(job);
  }
  if (!law_window) return;
  job.kind = TestJob::Kind::kLawWindow;
  job.size = *law_window;
  job.law_step = law_step;
  examiner_.Submit(std::move(job));
}

Intake::Stretch Intake::TakeUnscreened(const StreamPtr& stream, const core::EnginePtr& engine,
                                       const core::Address& first, uint64_t positions,
                                       uint64_t values, Tally tally) {
  const std::shared_ptr<Watch> watch = watches_.FindOrAdd(stream->name);
  const uint64_t last = first.position + (positions - 1);
  Stretch longest;
  core::Address run_first = first;
  Due due;
  {
    const MutexLock lock(watch->mutex);
    const double each = static_cast<double>(values) / static_cast<double>(positions);
    run_first.position = MarkRead(*watch, first, last, each, [&](uint64_t from, uint64_t to) {
      if (to - from >= longest.positions) longest = {from - first.position, to - from + 1};
      return static_cast<uint64_t>(core::Uint128{values} * (to - from + 1) / positions);
    });
    due = ClaimDue(*watch, engine->traits(), MovedTo(first, last), tally);
  }
  if (!due.any()) return longest;
  SubmitDue(due, {.watch = watch,
                  .stream = stream,
                  .engine = engine,
                  .run_first = run_first,
                  .run_last = last});
  return longest;
}

void Intake::TakeScattered(const StreamPtr& stream, const core::EnginePtr& engine,
                           uint64_t fresh_positions, absl::FunctionRef<core::Address()> one_of_them,
                           Tally tally) {
  const std::shared_ptr<Watch> watch = watches_.FindOrAdd(stream->name);
  Due due;
  {
    const MutexLock lock(watch->mutex);
    watch->repeats.used += fresh_positions;
    due = ClaimDue(*watch, engine->traits(), std::nullopt, tally);
  }
  if (!due.any()) return;
  const core::Address one = one_of_them();
  SubmitDue(due, {.watch = watch,
                  .stream = stream,
                  .engine = engine,
                  .run_first = one,
                  .run_last = one.position});
}

uint64_t Intake::MarkRead(Watch& watch, const core::Address& first, uint64_t last,
                          double values_per_position,
                          absl::FunctionRef<uint64_t(uint64_t, uint64_t)> fresh) {
  const auto ranges_before = static_cast<int64_t>(watch.read.size());
  if (watch.read.size() >=
      (watches_.ranges < kRangesInAll ? kRangesPerStream : kRangesAlwaysKept)) {
    // The pools start again too, so that no value is ever twice in one.
    watch.read.Clear();
    for (LawWatch& pooled : watch.laws) pooled.screen.Restart();
  }
  watch.has_new_substream = watch.has_new_substream || !watch.read.HasSubstream(first.substream);
  uint64_t positions = 0;
  uint64_t values = 0;
  uint64_t read_ahead = 0;
  const ReadRanges& tested = watch.deep_tested;
  const uint64_t run_first =
      watch.read.Add(first.substream, first.position, last, [&](uint64_t from, uint64_t to) {
        positions += to - from + 1;
        values += fresh(from, to);
        read_ahead += tested.CountWithin(first.substream, from, to);
      });
  if (const int64_t added = static_cast<int64_t>(watch.read.size()) - ranges_before; added != 0) {
    watches_.ranges += added;
  }
  watch.repeats.used += positions;
  watch.fresh_values += values;
  watch.values_per_position = values_per_position;
  if (read_ahead != 0) {
    watch.read_ahead_positions -= std::min(read_ahead, watch.read_ahead_positions);
    watches_.CountDeepTested(watch,
                             std::llround(static_cast<double>(read_ahead) * values_per_position));
  }
  return run_first;
}

uint64_t Intake::ScreenFresh(const Served& served, Watch& watch, LawWatch* law) {
  const core::Sampler& sampler = served.sampler;
  const core::Address& start = served.range.first;
  const uint64_t cost = sampler.positions();
  const double each = static_cast<double>(sampler.width()) / static_cast<double>(cost);
  uint64_t variates = 0;
  const uint64_t run_first = MarkRead(
      watch, start, LastPositionOf(served), each, [&](uint64_t first, uint64_t last) -> uint64_t {
        // A variate is fresh if all of its positions are.
        const uint64_t begin = (first - start.position + cost - 1) / cost;
        const uint64_t end = (last - start.position + 1) / cost;
        if (end <= begin) return 0;
        variates += end - begin;
        if (law != nullptr) {
          // A vector's coordinates may depend on each other, so only the first is screened.
          const size_t bytes = sampler.variate_bytes();
          law->screen.Add(served.values.subspan(begin * bytes, (end - begin) * bytes),
                          sampler.width());
        }
        return (end - begin) * sampler.width();
      });
  if (law != nullptr) {
    law->ladder.used += variates;
    watch.screened_values += variates;
    screened_values_.fetch_add(variates, std::memory_order_relaxed);
  }
  return run_first;
}

std::optional<Screen::Look> Intake::Look(const Stream& stream, Watch& watch, Screen& screen) {
  const std::optional<Screen::Look> look = screen.LookIfDue();
  if (!look) return std::nullopt;
  if (look->p_value > kSuspicionLevel) {
    examiner_.NotePassed(stream, watch, kResultsPerLook);
    return std::nullopt;
  }
  screen.Restart();  // Or the same values would raise the suspicion again once it is cleared.
  return look;
}

}  // namespace headwater::server
