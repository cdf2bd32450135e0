#include "core/fitting/goodness.h"

#include <algorithm>
#include <bit>

#include "core/fitting/likelihood.h"
#include "core/statistics/anderson_darling_law.h"

namespace headwater::fitting {
namespace {

using core::reference::LogTails;

// Besag and Clifford's (1991) rule: stop once this many replicates are as far as the sample.
constexpr int kEnoughAsFar = 20;
constexpr int kMostReplicates = 399;
// A sample three times as far as all of this many will not be reached by the rest.
constexpr int kEnoughToGiveUp = 40;

// The integral of (c - u)^2 / (u (1 - u)), where the sample's CDF stays at c.
double AcrossGap(const LogTails& from, const LogTails& to, double c) {
  return (c > 0 ? c * c * (to.lower - from.lower) : 0) +
         (c < 1 ? (1 - c) * (1 - c) * (from.upper - to.upper) : 0) -
         (std::exp(to.lower) - std::exp(from.lower));
}

// The same where it rises from `first` to `last`, by Gauss's rule with two points.
double AcrossCell(const LogTails& from, const LogTails& to, double first, double last) {
  const double of_lower = -std::expm1(from.lower - to.lower);  // The cell's share of each tail.
  const double of_upper = -std::expm1(to.upper - from.upper);
  double sum = 0;
  for (const double t : {0.21132486540518713, 0.7886751345948129}) {
    const double excess = std::lerp(first - std::exp(from.lower), last - std::exp(to.lower), t);
    sum += excess * excess * (of_lower / (1 - (1 - t) * of_lower) + of_upper / (1 - t * of_upper));
  }
  return sum / 2;
}

// The statistic's law soon stops changing with the size, unless nearly all values are the same.
size_t ReplicateSize(const Data& data) {
  const double commonest = std::ranges::max(data.tallies, {}, &Tally::count).count;
  const double enough = (data.tallies.size() < 100 ? 1000 : 150) / (1 - commonest / data.size);
  return static_cast<size_t>(std::min({data.size, enough, 1e5}));
}

std::vector<double> Replicate(const core::Law& law, const Data& data, size_t size, uint64_t& key) {
  std::vector<double> uniforms(size * law.traits().inputs);
  for (double& u : uniforms) u = core::UniformOfWord(core::Mix64(key += 0x9E3779B97F4A7C15));
  std::vector<double> values(size);
  std::vector<int64_t> counts(size);
  law.Transform({.variates = size, .uniforms = uniforms, .reals = values, .integers = counts});
  if (law.traits().type != core::ValueType::kFloat64) return {counts.begin(), counts.end()};
  if (data.step == 0) return values;
  const double offset = std::remainder(data.least(), data.step);
  const double origin = std::abs(offset) < data.step / 20 ? 0 : offset;
  for (double& x : values) x = origin + std::round((x - origin) / data.step) * data.step;
  return values;
}

}  // namespace

Distances DistancesFrom(const Candidate& candidate, const core::reference::Model& model,
                        const Data& data) {
  const bool at_corner = candidate.standard_errors != nullptr;
  const bool from_least = (at_corner && std::isfinite(model.low)) || candidate.Has(Range::kLeast);
  const bool to_most = (at_corner && std::isfinite(model.high)) || candidate.Has(Range::kToMost);
  const double least_tail = -std::log(2 * data.size);
  Distances distances;
  LogTails before{-HUGE_VAL, 0};
  double seen = 0;
  for (const auto& [value, count] : data.tallies) {
    const core::reference::Wide half = data.step / 2;
    LogTails from = LogTailsAt(model, value - half);
    LogTails to = half == 0 ? from : LogTailsAt(model, value + half);
    const double first = seen / data.size;
    const double last = (seen += count) / data.size;
    distances.kolmogorov_smirnov =
        std::max({distances.kolmogorov_smirnov, std::abs(first - std::exp(from.lower)),
                  std::abs(last - std::exp(to.lower))});
    if (half == 0) {
      // An end that is estimated by the least or the greatest value makes that value impossible.
      if (first == 0 && from_least) from.lower = std::max(from.lower, least_tail);
      if (last == 1 && to_most) from.upper = std::max(from.upper, least_tail);
      if (std::isinf(from.lower)) from.lower = least_tail;
      to = from;
    }
    distances.anderson_darling +=
        AcrossGap(before, from, first) + (half == 0 ? 0 : AcrossCell(from, to, first, last));
    before = to;
  }
  const double sum =
      data.size * (distances.anderson_darling + AcrossGap(before, {0, -HUGE_VAL}, 1));
  distances.anderson_darling = std::isfinite(sum) ? std::max(sum, 0.0) : 1e300;
  return distances;
}

double BootstrapPValue(const Candidate& candidate, const core::Law& law, const Data& data,
                       double anderson_darling) {
  constexpr double kLeastShare = 1.0 / (kMostReplicates + 1);
  // Fitting brings a law nearer, so the p-value for given parameters is too large.
  const double if_given =
      statistics::AndersonDarlingAbove(static_cast<size_t>(data.size), anderson_darling);
  if (if_given < kLeastShare) return if_given;
  const size_t size = ReplicateSize(data);
  uint64_t key = core::Mix64(std::bit_cast<uint64_t>(data.moments.sd)) +
                 std::bit_cast<uint64_t>(data.moments.mean);
  int done = 0;
  int as_far = 0;
  double furthest = 0;
  for (int tries = 0; done < kMostReplicates && tries < 3 * kMostReplicates; ++tries) {
    const Data replicate = Data::Of(Replicate(law, data, size, key), data.step);
    if (replicate.tallies.size() < 2) continue;
    const Likelihood likelihood(candidate, replicate);
    const Numbers best = likelihood.MaximiseRoughly();
    if (!std::isfinite(likelihood.LogAt(best))) continue;
    const double distance =
        DistancesFrom(candidate, likelihood.ModelAt(best).value(), replicate).anderson_darling;
    ++done;
    furthest = std::max(furthest, distance);
    as_far += distance > anderson_darling - 1e-9 ? 1 : 0;
    if (as_far == kEnoughAsFar) return static_cast<double>(as_far) / done;
    if (done == kEnoughToGiveUp && anderson_darling > 3 * furthest) return kLeastShare;
  }
  return done == 0 ? if_given : (as_far + 1.0) / (done + 1);
}

}  // namespace headwater::fitting
