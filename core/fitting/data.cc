#include "core/fitting/data.h"

#include <algorithm>
#include <cmath>

#include "core/statistics/subject.h"

namespace headwater::fitting {
namespace {

// In long doubles, whose squares do not overflow.
Moments MomentsOfTallies(const std::vector<Tally>& tallies, double size) {
  long double mean = 0;
  for (const auto& [value, count] : tallies) mean += static_cast<long double>(value) * count;
  mean /= size;
  long double squares = 0;
  long double cubes = 0;
  for (const auto& [value, count] : tallies) {
    const long double square = count * (value - mean) * (value - mean);
    squares += square;
    cubes += square * (value - mean);
  }
  const long double sd = std::sqrt(squares / size);
  return {static_cast<double>(mean), static_cast<double>(sd),
          sd > 0 ? static_cast<double>(cubes / squares / sd) : 0};
}

}  // namespace

Data Data::Of(std::vector<double> values, double step) {
  statistics::Sort(values);
  Data data{.size = static_cast<double>(values.size()), .step = step};
  for (const double value : values) {
    if (data.tallies.empty() || data.most() != value) data.tallies.push_back({value + 0.0, 0});
    ++data.tallies.back().count;
  }
  data.moments = MomentsOfTallies(data.tallies, data.size);
  data.median = values[(values.size() - 1) / 2] / 2 + values[values.size() / 2] / 2;
  data.spread = (data.Quantile(0.75) - data.Quantile(0.25)) / 1.349;
  if (data.spread == 0) data.spread = data.moments.sd;
  return data;
}

double Data::Quantile(double share) const {
  double seen = 0;
  for (const auto& [value, count] : tallies) {
    seen += count;
    if (seen >= share * size) return value;
  }
  return most();
}

Moments Data::MomentsOf(double (*f)(double)) const {
  std::vector<Tally> mapped = tallies;
  for (Tally& tally : mapped) tally.value = f(tally.value == 0 ? step / 4 : tally.value);
  return MomentsOfTallies(mapped, size);
}

Data Data::Thinned() const {
  constexpr size_t kFewEnough = 600;
  if (tallies.size() <= kFewEnough) return *this;
  Data thin{{}, size, step, moments, median, spread};
  double seen = 0;
  double room = 0;
  for (const auto& [value, count] : tallies) {
    if (count > room || value == most()) {
      thin.tallies.push_back({value, 0});
      room = std::min({size / 300, seen / 12, (size - seen) / 12});
    }
    Tally& group = thin.tallies.back();
    group.count += count;
    group.value += (value - group.value) * count / group.count;
    room -= count;
    seen += count;
  }
  if (step == 1 && least() == std::floor(least())) {  // Counts must stay whole.
    for (Tally& group : thin.tallies) group.value = std::round(group.value);
  }
  return thin;
}

}  // namespace headwater::fitting
