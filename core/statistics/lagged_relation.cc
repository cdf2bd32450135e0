// Looks for a rule x[n] = x[n - r] op x[n - s] at the start of the sample, and counts how often it
// holds further on. Any lagged Fibonacci generator or two-tap shift register has one.
#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/statistics/judge.h"
#include "core/statistics/tests.h"

namespace headwater::statistics {
namespace {

constexpr size_t kLongestLag = 1279;
constexpr size_t kSearchedValues = 64;  // A rule must give this many in a row to be chosen.
constexpr size_t kCountedValues = 1024;
constexpr size_t kFirstCounted = kLongestLag + kSearchedValues;

// An operation on residues modulo m, and its inverse in the second operand.
struct LagOperation {
  absl::string_view sign;
  uint64_t (*apply)(uint64_t a, uint64_t b, uint64_t m);
  uint64_t (*solve)(uint64_t x, uint64_t a, uint64_t m);
};

uint64_t InverseOfOdd(uint64_t odd) {
  uint64_t inverse = odd;  // Right to 3 bits, which each of Newton's steps doubles.
  for (int step = 0; step < 4; ++step) inverse *= 2 - odd * inverse;
  return inverse;
}

constexpr LagOperation kLagSum = {
    "+", [](uint64_t a, uint64_t b, uint64_t m) { return (a + b) % m; },
    [](uint64_t x, uint64_t a, uint64_t m) { return (x + m - a) % m; }};
constexpr LagOperation kLagDifference = {
    "-", kLagSum.solve, [](uint64_t x, uint64_t a, uint64_t m) { return kLagSum.solve(a, x, m); }};
constexpr auto kExclusiveOr = [](uint64_t a, uint64_t b, uint64_t) { return a ^ b; };
constexpr LagOperation kLagXor = {"^", kExclusiveOr, kExclusiveOr};
// Of odd residues modulo a power of two.
constexpr LagOperation kLagProduct = {
    "*", [](uint64_t a, uint64_t b, uint64_t m) { return a * b % m; },
    [](uint64_t x, uint64_t a, uint64_t m) { return x * InverseOfOdd(a) % m; }};

// The sample as residues, and the kind of rule to look for in them.
struct LagSearch {
  bool Holds(size_t n, size_t r, size_t s) const {
    const uint64_t foretold = operation.apply(x[n - r], x[n - s], modulus);
    return slack == 0 ? foretold == x[n]
                      : (x[n] + slack + modulus - foretold) % modulus <= 2 * slack;
  }

  const LagOperation& operation;
  std::span<const uint64_t> x;
  uint64_t modulus = 0;
  uint64_t kinds = 0;  // How many residues occur, all equally often.
  uint64_t slack = 0;  // For a carry from the bits that were cut off, or a borrow.
};

// Each r leaves one residue for x[n - s], which a hash table finds.
std::optional<std::pair<size_t, size_t>> FindLags(const LagSearch& search) {
  constexpr size_t kSlots = 4093;
  constexpr size_t kAnchor = kLongestLag;
  std::array<uint16_t, kSlots> first_lag = {};
  std::array<uint16_t, kLongestLag + 1> next_lag = {};
  for (uint16_t s = kLongestLag; s > 0; --s) {
    next_lag[s] = std::exchange(first_lag[search.x[kAnchor - s] % kSlots], s);
  }
  int64_t work_left = 1 << 21;  // Enough for two residues, unless they are far from even.
  for (size_t r = 1; r <= kLongestLag && work_left > 0; ++r) {
    const uint64_t m = search.modulus;
    const uint64_t wanted = search.operation.solve(search.x[kAnchor], search.x[kAnchor - r], m);
    for (uint64_t near = wanted + m - search.slack; near <= wanted + m + search.slack; ++near) {
      for (size_t s = first_lag[near % m % kSlots]; s != 0; s = next_lag[s]) {
        size_t held = 0;
        while (s != r && held < kSearchedValues && search.Holds(kAnchor + held, r, s)) ++held;
        if (held == kSearchedValues) return std::pair(r, s);
        work_left -= static_cast<int64_t>(held) + 1;
      }
    }
  }
  return std::nullopt;
}

// The rule is fixed before the counted values, so each is a hit with the chance of its few
// residues.
std::optional<Result> JudgeLags(const LagSearch& search, const Options& options) {
  const auto lags = FindLags(search);
  if (!lags) return std::nullopt;
  const auto [r, s] = *lags;
  Hits hits{
      .trials = kCountedValues,
      .chance = static_cast<double>(2 * search.slack + 1) / static_cast<double>(search.kinds)};
  for (size_t i = 0; i < kCountedValues; ++i) hits.count += search.Holds(kFirstCounted + i, r, s);
  return JudgeHits(absl::StrCat("x[n-", r, "]", search.operation.sign, "x[n-", s, "]"), hits,
                   options);
}

}  // namespace

Results TestLaggedRelation(Subject& subject, const Options& options) {
  const std::span<const double> u = subject.spread().first(kFirstCounted + kCountedValues);
  const Grid grid(subject.resolution());
  const uint64_t kinds = std::min(grid.cells(), uint64_t{1} << kTopBits);
  std::vector<uint64_t> x(u.size());

  // Sums and XOR show in the top bits.
  std::ranges::transform(u, x.begin(), [&](double value) { return CellOf(value, kinds); });
  const uint64_t slack = kinds < 64 ? 0 : 2;
  for (const LagSearch& search :
       {LagSearch{kLagSum, x, kinds, kinds, slack},
        LagSearch{kLagDifference, x, kinds, kinds, slack}, LagSearch{kLagXor, x, kinds, kinds}}) {
    if (auto result = JudgeLags(search, options)) return {*std::move(result)};
  }
  // Products show in the lowest. A cell stands for the odd number just above or below its double.
  for (const uint64_t to_odd : {uint64_t{1}, UINT64_MAX}) {
    if (!grid.binary()) break;
    std::ranges::transform(grid.ValuesOf(subject).first(u.size()), x.begin(), [&](double value) {
      return (2 * grid.CellAt(value) + to_odd) % (2 * kinds);
    });
    if (auto result = JudgeLags({kLagProduct, x, 2 * kinds, kinds}, options)) {
      return {*std::move(result)};
    }
  }
  return {
      JudgeHits("", {.trials = kCountedValues, .chance = 1 / static_cast<double>(kinds)}, options)};
}

}  // namespace headwater::statistics
