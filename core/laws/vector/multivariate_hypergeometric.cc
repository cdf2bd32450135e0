// Each kind of item in turn takes a hypergeometric share of the draws that are left, by inversion.
#include <memory>
#include <numeric>

#include "core/base/interrupt.h"
#include "core/laws/discrete/count_shortcuts.h"
#include "core/laws/discrete/count_table.h"
#include "core/laws/vector/entries.h"

namespace headwater::core {
namespace {

constexpr int64_t kMostUrnItems = int64_t{1} << 61;

Int128 ItemsInUrn(std::span<const int64_t> counts) {
  return std::accumulate(counts.begin(), counts.end(), Int128{0});
}

void DrawFromUrn(std::span<const int64_t> counts, int64_t draws, const double* uniforms,
                 int64_t* out) {
  auto later = static_cast<int64_t>(ItemsInUrn(counts));
  for (size_t i = 0; i < counts.size(); ++i) {
    if (i % 16 == 0) Poll();
    later -= counts[i];
    out[i] = SettleHypergeometric(counts[i], later, draws, uniforms[i]);
    if (out[i] == kUnsettled) {
      out[i] = CountTable(HypergeometricMasses(counts[i], later, draws)).Quantile(uniforms[i]);
    }
    draws -= out[i];
  }
}

std::vector<int64_t> UrnCounts(const Arguments& arguments) {
  const std::vector<Int128> counts = arguments.Integers("counts");
  return {counts.begin(), counts.end()};
}

class UrnLaw final : public Law {
 public:
  UrnLaw(std::vector<int64_t> counts, int64_t draws)
      : Law(VectorTraits(counts.size(), {.type = ValueType::kInt64,
                                         .bounded = true,
                                         .discrete = true,
                                         .lowest = 0,
                                         .highest = static_cast<double>(
                                             std::min(draws, std::ranges::max(counts)))})),
        counts_(std::move(counts)),
        draws_(draws) {}

  void Transform(const Batch& batch) const override {
    for (size_t i = 0; i < batch.variates * counts_.size(); i += counts_.size()) {
      DrawFromUrn(counts_, draws_, &batch.uniforms[i], &batch.integers[i]);
    }
  }

  size_t MemoryBytes() const override { return 256 + 8 * counts_.capacity(); }

 private:
  std::vector<int64_t> counts_;
  int64_t draws_;
};

class UrnRows final : public RowLaw {
 public:
  UrnRows(std::vector<int64_t> first_counts, bool counts_vary)
      : first_counts_(std::move(first_counts)), counts_vary_(counts_vary) {}

  size_t Covered(const Rows& rows) override {
    for (size_t row = 0; row < rows.count; ++row) {
      const Int128 items = ItemsInUrn(CountsOf(rows, row));
      if (items > kMostUrnItems || rows.integers[1][row] > items) return row;
    }
    return rows.count;
  }

  void Transform(const Rows& rows, const Batch& batch) override {
    for (size_t row = 0; row < batch.variates; ++row) {
      const size_t i = row * first_counts_.size();
      DrawFromUrn(CountsOf(rows, row), rows.integers[1][row], &batch.uniforms[i],
                  &batch.integers[i]);
    }
  }

 private:
  std::span<const int64_t> CountsOf(const Rows& rows, size_t row) const {
    const size_t width = first_counts_.size();
    return {counts_vary_ ? rows.integers[0] + row * width : first_counts_.data(), width};
  }

  std::vector<int64_t> first_counts_;
  bool counts_vary_;
};

absl::StatusOr<LawPtr> MakeUrn(const Arguments& arguments) {
  std::vector<int64_t> counts = UrnCounts(arguments);
  const auto draws = static_cast<int64_t>(arguments.Integer("draws"));
  const Int128 items = ItemsInUrn(counts);
  if (items > kMostUrnItems) return arguments.Refuse("counts", "must add up to at most 2^61");
  if (draws > items) {
    return arguments.Refuse("draws", "must be from 0 to the sum of counts (",
                            static_cast<int64_t>(items), "); got ", draws);
  }
  return std::make_shared<UrnLaw>(std::move(counts), draws);
}

}  // namespace

LawEntry MultivariateHypergeometricEntry() {
  return {
      .name = "multivariate_hypergeometric",
      .family = "Vectors",
      .summary = "How many items of each kind are among those drawn without replacement",
      .parameters = {Integers("counts", "Items of each kind, at most 2^61 in all", 0, kMostUrnItems)
                         .Length(1, kMaxVariateWidth),
                     Integer("draws", "Items drawn, at most the sum of counts", 0, kMostUrnItems)},
      .positions = "1 for each kind",
      .examples = {"multivariate_hypergeometric(counts=[16,8,4],draws=6)",
                   "multivariate_hypergeometric(counts=[70000,0,100,9000],draws=5000)"},
      .numpy = "multivariate_hypergeometric(counts, draws)",
      .scipy = "multivariate_hypergeom(counts, draws)",
      .make = MakeUrn,
      .vary = [](const Arguments& arguments, const Varying& varying) -> std::unique_ptr<RowLaw> {
        return std::make_unique<UrnRows>(UrnCounts(arguments), varying[0]);
      }};
}

}  // namespace headwater::core
