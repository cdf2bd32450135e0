// The tails of a law of counts from its masses alone. Counts are taken in runs. Over a long run the
// sum is an integral with the Euler-Maclaurin terms of the midpoint rule, in central differences.
#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <memory>
#include <mutex>

#include "core/reference_cdf/model.h"

namespace headwater::core::reference {
namespace {

class MassRuns {
 public:
  MassRuns(Wide low, Wide high, Wide centre, std::function<double(Wide)> log_mass)
      : low_(low), high_(high), centre_(centre), log_mass_(std::move(log_mass)) {}

  Tails At(Wide k) {
    std::call_once(built_, [this] { Build(); });
    const auto run = static_cast<size_t>(std::ranges::upper_bound(starts_, k) - starts_.begin());
    if (run == 0) return {0, 1};
    if (run == starts_.size()) return {1, 0};
    const Tails& before = tails_[run - 1];
    const Tails& after = tails_[run];
    if (k + 1 == starts_[run]) return after;
    if (before.lower < after.upper) {
      return Tails::OfLower(before.lower + Sum(starts_[run - 1], k + 1) / total_);
    }
    return Tails::OfLower(after.upper + Sum(k + 1, starts_[run]) / total_).Mirrored();
  }

 private:
  static constexpr double kNegligibleLog = -760;
  static constexpr Wide kShortestRun = 32;

  Wide Mass(Wide k) const { return std::exp(Wide{log_mass_(k)}); }

  // From `first` up to, but not at, `end`.
  Wide Sum(Wide first, Wide end) const {
    if (end - first < 16) {
      Wide sum = 0;
      for (int i = 0; i < end - first; ++i) sum += Mass(first + i);
      return sum;
    }
    const auto correction = [this](Wide k) {
      const Wide inner = Mass(k) - Mass(k - 1);
      return inner / 24 - (Mass(k + 1) - Mass(k - 2) - 3 * inner) * 17 / 5760;
    };
    return boost::math::quadrature::gauss<Wide, 10>::integrate([this](Wide x) { return Mass(x); },
                                                               first - 0.5L, end - 0.5L) +
           correction(first) - correction(end);
  }

  // Adds the starts of runs in one direction. A long run is far from both ends of the support, and
  // its masses differ little.
  void Extend(Wide direction) {
    Wide width = kShortestRun;
    for (Wide k = centre_; direction > 0 ? k <= high_ : k > low_;) {
      const double here = log_mass_(k);
      if (here < kNegligibleLog) break;
      const auto is_smooth = [&] {
        return 3 * width < std::min(k - low_, high_ - k) &&
               std::abs(log_mass_(k + direction * width) - here) < 2 &&
               std::abs(log_mass_(k + direction * width / 2) - here) < 2;
      };
      width = std::max(kShortestRun, 2 * width);
      while (width >= kShortestRun && !is_smooth()) width /= 2;
      if (width < kShortestRun) width = 1;
      k += direction * width;
      starts_.push_back(k);
    }
  }

  void Build() {
    starts_ = {centre_};
    Extend(-1);
    std::ranges::reverse(starts_);
    Extend(1);
    std::vector<Wide> sums;
    for (size_t i = 0; i + 1 < starts_.size(); ++i) {
      total_ += sums.emplace_back(Sum(starts_[i], starts_[i + 1]));
    }
    tails_.assign(starts_.size(), {0, 0});
    for (size_t i = 0, j = sums.size(); j > 0; ++i, --j) {
      tails_[i + 1].lower = tails_[i].lower + sums[i] / total_;
      tails_[j - 1].upper = tails_[j].upper + sums[j - 1] / total_;
    }
  }

  Wide low_;
  Wide high_;
  Wide centre_;
  std::function<double(Wide)> log_mass_;
  std::once_flag built_;
  std::vector<Wide> starts_;
  std::vector<Tails> tails_;  // Just before each start.
  Wide total_ = 0;
};

}  // namespace

Model SummedModel(Wide low, Wide high, Wide centre, const std::function<double(Wide)>& log_mass) {
  const auto runs = std::make_shared<MassRuns>(low, high, centre, log_mass);
  return WholeModel(
      low, high, [runs](Wide k) { return runs->At(k); }, log_mass);
}

}  // namespace headwater::core::reference
