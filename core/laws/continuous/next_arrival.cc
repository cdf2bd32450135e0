// The next event of a Poisson process whose rate changes: the time by which the expected number of
// events reaches an exponential variate (Cinlar, "Introduction to Stochastic Processes", 1975).
#include <algorithm>
#include <memory>
#include <utility>

#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/parameterless.h"
#include "core/laws/continuous/rate_schedule.h"
#include "core/laws/discrete/truncate.h"

namespace headwater::core {
namespace {

using SchedulePtr = std::shared_ptr<const RateSchedule>;

// No ContinuousLaw, since its density jumps, which an envelope's must not.
class NextArrivalLaw final : public Law, public Truncatable {
 public:
  // `gaps` is the exponential law, cut to the events that are expected by `latest`.
  NextArrivalLaw(SchedulePtr schedule, double after, double latest, ContinuousPtr gaps)
      : Law(TraitsOf(*schedule, after, latest)),
        schedule_(std::move(schedule)),
        after_(after),
        latest_(latest),
        start_(schedule_->At(after)),
        gaps_(std::move(gaps)) {}

  void Transform(const Batch& batch) const override {
    gaps_->Transform(batch);
    const RateSchedule::Moment start = start_;  // A copy cannot alias the values.
    for (double& value : batch.reals.first(batch.variates)) {
      value = std::min(schedule_->Advance(start, value), latest_);
    }
  }

  // The process has no memory, so a lower bound is only a later start.
  LawPtr Truncate(double low, double high) const override {
    const double after = std::max(after_, low);
    const double latest = std::min(latest_, high);
    if (latest == kUnbounded) {
      if (after > traits().highest) return nullptr;
      return std::make_shared<NextArrivalLaw>(schedule_, after, latest, gaps_);
    }
    if (!(after < latest)) return nullptr;
    // The margin keeps rounding from carrying a value into the next piece.
    const double events =
        schedule_->Expected(schedule_->At(after), schedule_->At(latest)) * (1 - 0x1p-50);
    const absl::StatusOr<ContinuousPtr> gaps = PlainExponential()->Truncate(0, events);
    return gaps.ok() ? std::make_shared<NextArrivalLaw>(schedule_, after, latest + 0.0, *gaps)
                     : nullptr;
  }

  size_t MemoryBytes() const override { return schedule_->MemoryBytes() + gaps_->MemoryBytes(); }

 private:
  static LawTraits TraitsOf(const RateSchedule& schedule, double after, double latest) {
    const double earliest = schedule.Advance(schedule.At(after), 0);
    const bool finite = schedule.endless() && after < kUnbounded;
    return ContinuousTraits(std::min({earliest, latest, kLargestReal}),
                            finite ? std::min(latest, kLargestReal) : latest);
  }

  SchedulePtr schedule_;
  double after_;
  double latest_;
  RateSchedule::Moment start_;
  ContinuousPtr gaps_;
};

class NextArrivalRows final : public RowLaw {
 public:
  static constexpr size_t kAfter = 2;

  explicit NextArrivalRows(RateSchedule schedule) : schedule_(std::move(schedule)) {}

  void Transform(const Rows& rows, const Batch& batch) override {
    PlainExponential()->Transform(batch);
    for (size_t i = 0; i < batch.variates; ++i) {
      batch.reals[i] = schedule_.Advance(schedule_.At(rows.reals[kAfter][i]), batch.reals[i]);
    }
  }

 private:
  RateSchedule schedule_;
};

absl::StatusOr<LawPtr> MakeNextArrival(const Arguments& arguments) {
  HW_ASSIGN_OR_RETURN(RateSchedule schedule, RateSchedule::Make(arguments));
  return std::make_shared<NextArrivalLaw>(std::make_shared<RateSchedule>(std::move(schedule)),
                                          arguments.Real("after"), kUnbounded, PlainExponential());
}

absl::StatusOr<std::unique_ptr<RowLaw>> VaryNextArrival(const Arguments& arguments,
                                                        const Varying& varying) {
  if (varying[0] || varying[1]) return nullptr;
  HW_ASSIGN_OR_RETURN(RateSchedule schedule, RateSchedule::Make(arguments));
  return std::make_unique<NextArrivalRows>(std::move(schedule));
}

}  // namespace

LawEntry NextArrivalEntry() {
  constexpr size_t kMostEdges = 200'000;
  return {.name = "next_arrival",
          .family = "From data",
          .summary = "The time of the next event, at a rate that is constant between edges",
          .parameters = {Reals("edges", "Times at which the rate changes, increasing")
                             .AtLeast(-1e300)
                             .AtMost(1e300)
                             .Length(2, kMostEdges),
                         Reals("rates", "Events in a unit of time, from each edge to the next")
                             .AtLeast(0)
                             .Length(1, kMostEdges - 1),
                         Real("after", "The time to start from").MayBeInfinite().Default("0"),
                         Choice("repeat",
                                "Whether the rates start again at the last edge; if not, "
                                "the value is inf when no event is left",
                                {"false", "true"})},
          .examples = {"next_arrival(edges=[0,8,12,17],rates=[0,0.5,12],after=7)",
                       "next_arrival(edges=[0,8,17,24],rates=[0.01,0.1,0],after=40,repeat=true)"},
          .make = MakeNextArrival,
          .vary = VaryNextArrival};
}

}  // namespace headwater::core
