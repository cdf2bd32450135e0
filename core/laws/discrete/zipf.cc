#include <memory>

#include "core/laws/discrete/count_rows.h"
#include "core/laws/discrete/count_table.h"
#include "core/laws/discrete/entries.h"
#include "core/laws/discrete/zipf_table.h"

namespace headwater::core {
namespace {

constexpr WholeRange kAllRanks = {1, INT64_MAX};

class ZipfLaw final : public Law, public Truncatable {
 public:
  static LawPtr Make(double a, WholeRange range) {
    return std::make_shared<ZipfLaw>(a, range, ZipfTable(a, range));
  }

  ZipfLaw(double a, WholeRange range, ZipfTable table)
      : Law({.type = ValueType::kInt64,
             .bounded = range.last != kAllRanks.last,
             .discrete = true,
             .lowest = static_cast<double>(table.Quantile(kLeastLawInput)),
             .highest = static_cast<double>(table.Quantile(kGreatestLawInput))}),
        a_(a),
        range_(range),
        table_(std::move(table)) {}

  void Transform(const Batch& batch) const override {
    table_.Quantiles(batch.uniforms.first(batch.variates), batch.integers.data(), batch.path);
  }

  LawPtr Truncate(double low, double high) const override {
    const WholeRange cut = range_.Within(low, high);
    return cut.empty() || low > kLatestCut ? nullptr : Make(a_, cut);
  }

  size_t MemoryBytes() const override { return sizeof(*this) + 64 + table_.MemoryBytes(); }

 private:
  double a_;
  WholeRange range_;
  ZipfTable table_;
};

struct ZipfRow {
  static bool SettleMany(const Rows& rows, std::span<const double> uniforms, int64_t* out) {
    return SettleZipfRows(rows.reals[0], uniforms, out);
  }
  static int64_t Settle(const Rows& rows, size_t i, double u) {
    return SettleZipf(rows.reals[0][i], u);
  }
  static int64_t Exact(const Rows& rows, size_t i, double u) {
    return ZipfTable(rows.reals[0][i], kAllRanks, /*guided=*/false).Quantile(u);
  }
};

}  // namespace

LawEntry ZipfEntry() {
  return {
      .name = "zipf",
      .family = "Discrete",
      .summary = "k from 1, with a chance in proportion to k^-a; all beyond int64 is 2^63 - 1",
      .parameters = {Real("a", "Exponent").Above(1).AtMost(1e15)},
      .examples = {"zipf(a=2.5)", "zipf(a=1.1)"},
      .numpy = "zipf(a)",
      .scipy = "zipf(a)",
      .make =
          [](const Arguments& arguments) { return ZipfLaw::Make(arguments.Real("a"), kAllRanks); },
      .vary = VaryCounts<ZipfRow>};
}

}  // namespace headwater::core
