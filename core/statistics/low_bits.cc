// The lowest bits alone, which repeat soonest in a generator modulo a power of two.
#include "absl/strings/str_cat.h"
#include "core/statistics/judge.h"
#include "core/statistics/tally.h"

namespace headwater::statistics {
namespace {

// Counts the patterns that the lowest `bits` bits make in disjoint groups of values.
class LowPatterns {
 public:
  LowPatterns(int bits, uint64_t size, Grid grid)
      : bits_(bits), grid_(grid), even_cells_(grid.cells() >> bits << bits) {
    constexpr int kWidest = 12;
    constexpr uint64_t kPerPattern = 5;
    // Over half of the values are used, whatever the grid.
    int group = kWidest / bits;
    while (size / 2 / group < kPerPattern << (group * bits)) --group;
    counts_.resize(size_t{1} << (group * bits));
  }

  void Add(Subject& piece) {
    const uint64_t mask = (uint64_t{1} << bits_) - 1;
    const uint64_t full = counts_.size();
    uint64_t pattern = pattern_;
    for (const double u : grid_.ValuesOf(piece)) {
      const uint64_t cell = grid_.CellAt(u);
      if (cell >= even_cells_) continue;
      pattern = pattern << bits_ | (cell & mask);
      if (pattern < full) continue;
      ++counts_[pattern - full];
      pattern = 1;
    }
    pattern_ = pattern;
  }

  Result Judge(const Options& options) const {
    return JudgeCounts(absl::StrCat("bits=", bits_), counts_, {}, options);
  }

 private:
  int bits_;
  Grid grid_;
  // The cells from here up are left out, so that all patterns are equally likely on any grid.
  uint64_t even_cells_;
  std::vector<uint64_t> counts_;
  uint64_t pattern_ = 1;  // A one, and then the bits of the group so far.
};

class LowBitsTally final : public Tally {
 public:
  LowBitsTally(uint64_t size, double resolution) {
    // Rounding twice, with ties to even, favours even last digits in sound data.
    if (IsDecimalStep(resolution)) return;
    const Grid grid(resolution);
    for (const int bits : {1, 4}) {
      if (grid.cells() >> bits != 0) patterns_.emplace_back(bits, size, grid);
    }
  }

  void Add(Subject& piece) override {
    for (LowPatterns& patterns : patterns_) patterns.Add(piece);
  }

  Results Finish(const Options& options) override {
    if (patterns_.empty()) return {{.skipped = "the lowest bits of decimals come from rounding"}};
    Results results;
    for (const LowPatterns& patterns : patterns_) results.push_back(patterns.Judge(options));
    return results;
  }

 private:
  std::vector<LowPatterns> patterns_;
};

}  // namespace

TallyPtr TallyLowBits(uint64_t size, double resolution) {
  return std::make_unique<LowBitsTally>(size, resolution);
}

}  // namespace headwater::statistics
