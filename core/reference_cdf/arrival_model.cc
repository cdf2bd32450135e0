// The next event at a piecewise-constant rate. What is left after the last edge lies at infinity.
#include <algorithm>
#include <cfloat>
#include <cmath>
#include <memory>

#include "core/reference_cdf/model.h"

namespace headwater::core::reference {
namespace {

// The schedule as seen from the start: what is left of it, or one whole round.
struct RatesAhead {
  void Add(Wide length, Wide rate) {
    if (length <= 0) return;
    rates.push_back(rate);
    times.push_back(times.back() + length);
    hazards.push_back(hazards.back() + rate * length);
  }

  // The events expected in this much time, and the rate at its end.
  std::pair<Wide, Wide> Over(Wide time) const {
    if (time >= times.back() && !repeats) return {hazards.back(), 0};
    const Wide within = std::fmod(time, times.back());
    const Wide rounds = std::round((time - within) / times.back());
    const auto piece =
        static_cast<size_t>(std::ranges::upper_bound(times, within) - times.begin()) - 1;
    return {rounds * hazards.back() + hazards[piece] + rates[piece] * (within - times[piece]),
            rates[piece]};
  }

  // Whether the rate is above 0 at any time from `from` to `to`.
  bool IsBusy(Wide from, Wide to) const {
    if (rates.empty() || (from >= times.back() && !repeats)) return false;
    const Wide within = std::fmod(from, times.back());
    const auto first =
        static_cast<size_t>(std::ranges::upper_bound(times, within) - times.begin()) - 1;
    for (size_t i = first; i < rates.size() + (repeats ? first : 0); ++i) {
      const size_t piece = i % rates.size();
      if (times[piece] + (i > piece ? times.back() : 0) - within > to - from) break;
      if (rates[piece] > 0) return true;
    }
    return false;
  }

  bool repeats = false;
  std::vector<Wide> times = {0};
  std::vector<Wide> hazards = {0};
  std::vector<Wide> rates = {};
};

absl::StatusOr<Model> NextArrivalModel(const Arguments& arguments) {
  const std::vector<double> edges = arguments.Reals("edges");
  const std::vector<double> rates = arguments.Reals("rates");
  const double after = arguments.Real("after");
  const Wide start = std::clamp(after, edges.front(), DBL_MAX);
  const auto ahead = std::make_shared<RatesAhead>();
  ahead->repeats = arguments.Choice("repeat") == "true" && after <= DBL_MAX;
  const Wide phase = ahead->repeats ? edges.front() + std::fmod(start - edges.front(),
                                                                Wide{edges.back()} - edges.front())
                                    : start;
  for (size_t i = 0; i < rates.size(); ++i) {
    ahead->Add(edges[i + 1] - std::max<Wide>(edges[i], phase), rates[i]);
  }
  for (size_t i = 0; i < rates.size() && ahead->repeats; ++i) {
    ahead->Add(std::min<Wide>(edges[i + 1], phase) - edges[i], rates[i]);
  }
  const auto busy = std::ranges::find_if(ahead->rates, [](Wide rate) { return rate > 0; });
  const Wide first = start + ahead->times[static_cast<size_t>(busy - ahead->rates.begin())];
  Model model{Narrow(first), kEndless,
              [=](Wide x) -> Tails {
                // The monitor asks about the neighbours of an infinite value.
                return std::isnan(x) ? Tails{x, x} : HazardTails(ahead->Over(x - start).first);
              },
              [=](double x) {
                if (std::isinf(x)) return -HUGE_VAL;
                const auto [hazard, rate] = ahead->Over(x - start);
                return Narrow(std::log(rate) - hazard);
              }};
  model.reaches = [=, size = std::abs(start) + std::abs(edges.front())](Wide a, Wide b) {
    const Wide slack = kGapSlack * (size + std::abs(b));
    return std::isinf(b) || ahead->IsBusy(std::max<Wide>(a - slack - start, 0), b + slack - start);
  };
  return model;
}

}  // namespace

std::vector<NamedModel> ArrivalModels() { return {{"next_arrival", NextArrivalModel}}; }

}  // namespace headwater::core::reference
