#include "core/laws/continuous/rate_schedule.h"

#include <bit>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>

#include "core/base/interrupt.h"
#include "core/base/text.h"
#include "core/laws/continuous/inversion/link.h"

namespace headwater::core {
namespace {

// For a finite x.
double NextDoubleUp(double x) {
  if (x == 0) return std::numeric_limits<double>::denorm_min();
  return std::bit_cast<double>(std::bit_cast<int64_t>(x) + (x > 0 ? 1 : -1)) + 0.0;
}

}  // namespace

absl::StatusOr<RateSchedule> RateSchedule::Make(const Arguments& arguments) {
  RateSchedule schedule;
  const std::vector<double>& edges = schedule.edges_ = arguments.Reals("edges");
  const std::vector<double>& rates = schedule.rates_ = arguments.Reals("rates");
  if (const auto bad = std::ranges::adjacent_find(edges, std::greater_equal());
      bad != edges.end()) {
    return arguments.Refuse("edges", "must increase; got ", Shortest(bad[1]), " after ",
                            Shortest(bad[0]));
  }
  if (rates.size() + 1 != edges.size()) {
    return arguments.Refuse("rates", "must have one item fewer than edges (", edges.size(),
                            "); got ", rates.size());
  }
  Total total;
  schedule.totals_.reserve(edges.size());
  schedule.totals_.push_back(total);
  for (size_t i = 0; i < rates.size(); ++i) {
    PollEvery<kPassStride>(i);
    const double events = rates[i] * (edges[i + 1] - edges[i]);
    const double sum = total.sum + events;
    total.lost += (std::max(total.sum, events) - sum) + std::min(total.sum, events);
    total.sum = sum;
    schedule.totals_.push_back(total);
  }
  if (total.sum > 1e15 || (total.sum < 1e-290 && std::ranges::max(rates) > 0)) {
    return arguments.Refuse("rates", "must give 0 or from 1e-290 to 1e15 expected events between ",
                            "the first edge and the last; got ", Shortest(total.sum));
  }
  schedule.endless_ = arguments.Choice("repeat") == "true" && total.sum > 0;
  return schedule;
}

RateSchedule::Moment RateSchedule::At(double time) const {
  Moment moment{.time = std::max(time, edges_.front()) + 0.0,
                .later = kUnbounded,
                .piece = rates_.size() - 1};
  if (time == kUnbounded) return moment;
  // At the largest double, an endless schedule saturates.
  moment.later = std::min(NextDoubleUp(std::max(time, -kLargestReal)), kLargestReal);
  double within = moment.time;
  if (within >= edges_.back()) {
    if (!endless_) return moment;
    const double passed = std::min(within - edges_.front(), kLargestReal);
    const double rounds = std::floor(passed / period());
    // Past 2^53 rounds, a double cannot tell the time of day.
    moment.base = rounds < 0x1p53 ? rounds * period() : passed;
    within = std::clamp(within - moment.base, edges_.front(), edges_.back());
  }
  // A search without branches, as the times of neighbouring rows are unrelated.
  size_t piece = 0;
  for (size_t count = rates_.size(); count > 1; count -= count / 2) {
    piece += edges_[piece + count / 2] <= within ? count / 2 : 0;
  }
  moment.piece = piece;
  moment.rate = rates_[piece];
  moment.end = std::min(moment.base + edges_[piece + 1], kLargestReal);
  moment.room = moment.rate * (edges_[piece + 1] - within);
  return moment;
}

double RateSchedule::InLaterPiece(const Moment& from, double events) const {
  const size_t last = rates_.size();
  size_t first = from.piece + 1;
  double base = from.base;
  if (const double left = BetweenEdges(first, last); events >= left) {
    if (!endless_) return kUnbounded;
    const double round = BetweenEdges(0, last);
    const double rounds = std::floor((events - left) / round);
    events = std::clamp((events - left) - rounds * round, 0.0, round * (1 - 0x1p-53));
    base += (rounds + 1) * period();
    first = 0;
  }
  // The last edge that is reached, so that pieces without events are passed over.
  size_t piece = first;
  for (size_t count = last - first; count > 1; count -= count / 2) {
    piece += BetweenEdges(first, piece + count / 2) <= events ? count / 2 : 0;
  }
  const double wait = (events - BetweenEdges(first, piece)) / rates_[piece];
  return std::min(base + std::min(edges_[piece + 1], edges_[piece] + wait), kLargestReal);
}

double RateSchedule::Expected(const Moment& from, const Moment& to) const {
  const double rounds = std::floor((to.base - from.base) / period() + 0.5);
  if (rounds == 0 && from.piece == to.piece) {
    return from.rate * std::max(std::min(to.time, from.end) - from.time, 0.0);
  }
  const double within = std::clamp(to.time - to.base, edges_[to.piece], edges_[to.piece + 1]);
  const double ends = from.room + rates_[to.piece] * (within - edges_[to.piece]);
  if (rounds == 0) return ends + BetweenEdges(from.piece + 1, to.piece);
  return ends + BetweenEdges(from.piece + 1, rates_.size()) +
         (rounds - 1) * BetweenEdges(0, rates_.size()) + BetweenEdges(0, to.piece);
}

}  // namespace headwater::core
