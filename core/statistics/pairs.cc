// Tests of two sequences against each other. They come interleaved: a[0], b[0], a[1], b[1], ...
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <functional>

#include "core/statistics/judge.h"
#include "core/statistics/planes.h"
#include "core/statistics/tails.h"
#include "core/statistics/tests.h"

namespace headwater::statistics {
namespace {

// The last, so that a chance result does not come back when the sample is read further.
std::span<const double> LastPairs(Subject& subject, size_t most) {
  const size_t pairs = subject.size() / 2;
  return subject.spread().first(2 * pairs).last(2 * std::min(pairs, most));
}

// Whatever a is, `join` takes the cells of b to all cells, one to one. So the results are even, and
// number i equals an earlier one with chance at most (i - 1) / cells.
template <typename Join>
Result JudgeJoined(std::string variant, std::span<const double> u, uint64_t cells, Join join,
                   const Options& options) {
  std::vector<bool> taken(cells);
  uint64_t repeats = 0;
  for (size_t i = 0; i < u.size(); i += 2) {
    auto cell = taken[join(CellOf(u[i], cells), CellOf(u[i + 1], cells)) & (cells - 1)];
    repeats += cell ? 1 : 0;
    cell = true;
  }
  const uint64_t pairs = u.size() / 2;
  const double mean = static_cast<double>(pairs * (pairs - 1)) / static_cast<double>(2 * cells);
  const auto at_least = [&](uint64_t count) {
    const auto x = static_cast<double>(count);
    return x > mean ? ChanceFromLog(LogChernoff(mean, x)) : 1;
  };
  Result result = JudgeCount(std::move(variant), repeats, pairs, at_least, options);
  result.details = {{"mean", mean}};
  return result;
}

}  // namespace

// Given a, the sum of (a - 1/2)(b - 1/2) is sub-Gaussian with its own variance as the proxy.
Results TestPairCorrelation(Subject& subject, const Options& options) {
  constexpr int kFurthestShift = 8;
  constexpr double kShifts = 2 * kFurthestShift + 1;
  constexpr size_t kMargin = size_t{2} * kFurthestShift;
  const std::span<const double> u = LastPairs(subject, size_t{1} << 20);
  std::array<double, 2 * kFurthestShift + 1> sums = {};
  double squares = 0;
  double pairs = 0;
  for (size_t i = kMargin; i + kMargin < u.size(); i += 2, ++pairs) {
    const double a = u[i] - 0.5;
    squares += a * a;
    for (size_t k = 0; k < sums.size(); ++k) sums[k] += a * (u[i - kMargin + 2 * k + 1] - 0.5);
  }
  const auto largest = std::ranges::max_element(sums, {}, [](double sum) { return std::abs(sum); });
  const double z = squares > 0 ? *largest / std::sqrt(squares / 12) : 0;
  const auto beyond = [](double x) { return AnyNormalBeyond(kShifts, x); };
  Result result{
      .statistic = std::abs(z),
      .p_value = beyond(z),
      .p_bound = ChanceFromLog(std::log(2 * kShifts) - z * z / 2),
      .details = {{"correlation", 12 * *largest / pairs},
                  {"shift", static_cast<double>(largest - sums.begin() - kFurthestShift)}}};
  if (options.critical_values) result.critical_high = CriticalValue(beyond, options.alpha, 0, 12);
  return {result};
}

Results TestPairDifference(Subject& subject, const Options& options) {
  const std::span<const double> u = LastPairs(subject, size_t{1} << 16);
  // Finer cells would show any grid that the sample lies on unannounced, as if it were a tie.
  const uint64_t cells = 2 * std::bit_floor(u.size());
  return {JudgeJoined("difference", u, cells, std::minus(), options),
          JudgeJoined("sum", u, cells, std::plus(), options),
          JudgeJoined("xor", u, cells, std::bit_xor(), options)};
}

Results TestPairPlanes(Subject& subject, const Options& options) {
  const size_t skipped = subject.size() / 2 * 2 - LastPairs(subject, 2048).size();
  return {JudgePlanes("", subject,
                      {.dimension = 2, .stride = 2, .equations = 6, .skipped = skipped}, options)};
}

// If two stretches of one sequence overlap, one's start lies within the other. A given place in it
// matches the next L values with chance cells^-L, and the p-value sums that over all places.
Results TestPairOverlap(Subject& subject, const Options& options) {
  constexpr size_t kLongestMatch = 128;
  const std::span<const double> u = LastPairs(subject, SIZE_MAX);
  const uint64_t cells = std::min(Grid(subject.resolution()).cells(), uint64_t{1} << kTopBits);
  size_t longest = 0;
  double shift = 0;
  for (const size_t side : {0, 1}) {
    std::array<uint64_t, kLongestMatch> start;
    for (size_t i = 0; i < kLongestMatch; ++i) start[i] = CellOf(u[2 * i + side], cells);
    for (size_t place = 0; 2 * place < u.size() && longest < kLongestMatch; ++place) {
      const size_t room = std::min(kLongestMatch, u.size() / 2 - place);
      size_t length = 0;
      while (length < room && CellOf(u[2 * (place + length) + 1 - side], cells) == start[length]) {
        ++length;
      }
      if (length <= longest) continue;
      longest = length;
      shift = side == 0 ? static_cast<double>(place) : 0 - static_cast<double>(place);
    }
  }
  const auto at_least = [&](uint64_t length) {
    return static_cast<double>(u.size()) * std::pow(cells, -static_cast<double>(length));
  };
  Result result = JudgeCount("", longest, kLongestMatch, at_least, options);
  if (longest != 0) result.details = {{"shift", shift}};
  return {result};
}

}  // namespace headwater::statistics
