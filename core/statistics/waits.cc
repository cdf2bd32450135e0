// Tests of the lengths of gaps and runs: Knuth, TAOCP volume 2, section 3.3.2. The last length,
// which the sample's end cuts short, is left out.
#include <algorithm>
#include <cmath>
#include <functional>

#include "absl/strings/str_cat.h"
#include "core/statistics/judge.h"
#include "core/statistics/tests.h"

namespace headwater::statistics {
namespace {

// The waits between the places below `size` at which `hit` holds, each with the given chance.
template <typename Hit>
Result JudgeWaits(std::string variant, size_t size, double chance, Hit hit,
                  const Options& options) {
  // The last cell takes all longer waits, and expects about five.
  const double hits = static_cast<double>(size) * chance;
  const auto longest = static_cast<size_t>(std::log(5 / hits) / std::log1p(-chance));
  std::vector<double> chances;
  double longer = 1;
  for (; chances.size() < longest; longer *= 1 - chance) chances.push_back(longer * chance);
  chances.push_back(longer);

  std::vector<uint64_t> counts(chances.size());
  size_t wait = 0;
  for (size_t i = 0; i < size; ++i) {
    const size_t ends = hit(i) ? 1 : 0;  // Without a branch, which could not be predicted.
    counts[std::min(wait, longest)] += ends;
    wait = (wait + 1) & (ends - 1);
  }
  return JudgeCounts(std::move(variant), counts, chances, options);
}

// Dropping the value that ends a run makes the lengths independent (Knuth's exercise 14).
template <typename Continues>
Result JudgeMonotoneRuns(std::string variant, std::span<const double> u, Continues continues,
                         const Options& options) {
  constexpr size_t kLongest = 10;
  std::vector<double> chances;
  double at_least = 1;  // 1 / length!
  for (int length = 1; chances.size() + 1 < kLongest; ++length) {
    chances.push_back(at_least * length / (length + 1));
    at_least /= length + 1;
  }
  chances.push_back(at_least);

  std::vector<uint64_t> counts(kLongest);
  for (size_t start = 0, i = 1; i < u.size(); ++i) {
    if (i == start || continues(u[i - 1], u[i])) continue;
    ++counts[std::min(i - start, kLongest) - 1];
    start = i + 1;
  }
  return JudgeCounts(std::move(variant), counts, chances, options);
}

}  // namespace

Results TestGap(Subject& subject, const Options& options) {
  constexpr size_t kFewestGaps = 50;
  const std::span<const double> u = subject.values();
  Results results;
  for (const size_t parts : {2, 8, 32}) {
    const double width = 1 / static_cast<double>(parts);
    std::string variant = absl::StrCat("below=1/", parts);
    const auto visits = [&](size_t i) { return u[i] < width; };
    results.push_back(u.size() < kFewestGaps * parts
                          ? TooFew(variant, kFewestGaps * parts, u.size())
                          : JudgeWaits(variant, u.size(), width, visits, options));
  }
  return results;
}

Results TestRunLengths(Subject& subject, const Options& options) {
  const std::span<const double> u = subject.values();
  const auto crosses = [&](size_t i) { return (u[i] < 0.5) != (u[i + 1] < 0.5); };
  return {JudgeMonotoneRuns("up", u, std::less(), options),
          JudgeMonotoneRuns("down", u, std::greater(), options),
          JudgeWaits("about_mean", u.size() - 1, 0.5, crosses, options)};
}

}  // namespace headwater::statistics
