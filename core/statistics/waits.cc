// Tests of the lengths of gaps and runs: Knuth, TAOCP volume 2, section 3.3.2. The last length,
// which the sample's end cuts short, is left out.
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "absl/strings/str_cat.h"
#include "core/statistics/judge.h"
#include "core/statistics/tally.h"

namespace headwater::statistics {
namespace {

// The waits between hits, in `size` trials that each hit with the given chance.
class Waits {
 public:
  Waits(uint64_t size, double chance) {
    // The last cell takes all longer waits, and expects about five.
    const double hits = static_cast<double>(size) * chance;
    const auto longest = static_cast<size_t>(std::log(5 / hits) / std::log1p(-chance));
    double longer = 1;
    for (; chances_.size() < longest; longer *= 1 - chance) chances_.push_back(longer * chance);
    chances_.push_back(longer);
    counts_.resize(chances_.size());
  }

  template <typename Hit>
  void Add(size_t trials, Hit hit) {
    const size_t longest = counts_.size() - 1;
    size_t wait = wait_;
    for (size_t i = 0; i < trials; ++i) {
      const size_t ends = hit(i) ? 1 : 0;  // Without a branch, which could not be predicted.
      counts_[std::min(wait, longest)] += ends;
      wait = (wait + 1) & (ends - 1);
    }
    wait_ = wait;
  }

  Result Judge(std::string variant, const Options& options) const {
    return JudgeCounts(std::move(variant), counts_, chances_, options);
  }

 private:
  std::vector<double> chances_;
  std::vector<uint64_t> counts_;
  size_t wait_ = 0;
};

class GapTally final : public Tally {
 public:
  explicit GapTally(uint64_t size) : size_(size) {
    for (const size_t parts : kParts) {
      if (size >= kFewestGaps * parts) waits_.emplace_back(size, 1 / static_cast<double>(parts));
    }
  }

  void Add(Subject& piece) override {
    const std::span<const double> u = piece.values();
    for (size_t k = 0; k < waits_.size(); ++k) {
      const double width = 1 / static_cast<double>(kParts[k]);
      waits_[k].Add(u.size(), [&](size_t i) { return u[i] < width; });
    }
  }

  Results Finish(const Options& options) override {
    Results results;
    for (size_t k = 0; k < kParts.size(); ++k) {
      const std::string variant = absl::StrCat("below=1/", kParts[k]);
      results.push_back(k < waits_.size() ? waits_[k].Judge(variant, options)
                                          : TooFew(variant, kFewestGaps * kParts[k], size_));
    }
    return results;
  }

 private:
  static constexpr size_t kFewestGaps = 50;
  static constexpr std::array<size_t, 3> kParts = {2, 8, 32};

  uint64_t size_;
  std::vector<Waits> waits_;  // For as many of kParts as the size allows.
};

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

TallyPtr TallyGaps(uint64_t size, double) { return std::make_unique<GapTally>(size); }

Results TestRunLengths(Subject& subject, const Options& options) {
  const std::span<const double> u = subject.values();
  Waits crossings(u.size() - 1, 0.5);
  crossings.Add(u.size() - 1, [&](size_t i) { return (u[i] < 0.5) != (u[i + 1] < 0.5); });
  return {JudgeMonotoneRuns("up", u, std::less(), options),
          JudgeMonotoneRuns("down", u, std::greater(), options),
          crossings.Judge("about_mean", options)};
}

}  // namespace headwater::statistics
