// Two laws of counts that are mixtures of classical ones, by inversion of a CountTable.
#include "core/laws/discrete/count_law.h"
#include "core/laws/discrete/count_rows.h"
#include "core/laws/discrete/count_shortcuts.h"
#include "core/laws/discrete/count_table.h"
#include "core/laws/discrete/entries.h"

namespace headwater::core {
namespace {

// The ratio of two shapes, times the trials, must not overflow.
Parameter MixingShape(absl::string_view name, absl::string_view description) {
  return Real(name, description).AtLeast(1e-100).AtMost(1e15);
}

struct BetaBinomialRow {
  static int64_t Settle(const Rows& rows, size_t i, double u) {
    return SettleBetaBinomial(rows.integers[0][i], rows.reals[1][i], rows.reals[2][i], u);
  }
  static int64_t Exact(const Rows& rows, size_t i, double u) {
    return CountTable(BetaBinomialMasses(rows.integers[0][i], rows.reals[1][i], rows.reals[2][i]))
        .Quantile(u);
  }
};

class BetaBinomialRows final : public CountRowsOf<BetaBinomialRow> {
 public:
  size_t Covered(const Rows& rows) override {
    for (size_t i = 0; i < rows.count; ++i) {
      wide_rows_ += IsWideBetaBinomial(rows.integers[0][i], rows.reals[1][i], rows.reals[2][i]);
    }
    return rows.count;
  }

  std::string Advice() const override {
    if (wide_rows_ < 1000) return {};
    return "beta_binomial builds a table for each row whose standard deviation is above 1000, "
           "which is slow. Draw the chances from beta with method=direct and then binomial: that "
           "gives other values of the same law.";
  }

 private:
  size_t wide_rows_ = 0;
};

struct LogSeriesRow {
  static int64_t Settle(const Rows& rows, size_t i, double u) {
    return SettleLogSeries(rows.reals[0][i], u);
  }
  static int64_t Exact(const Rows& rows, size_t i, double u) {
    return CountTable(LogSeriesMasses(rows.reals[0][i])).Quantile(u);
  }
};

}  // namespace

LawEntry BetaBinomialEntry() {
  return {.name = "beta_binomial",
          .family = "Discrete",
          .summary = "Successes in n trials that share one chance, drawn from beta(a, b)",
          .parameters = {Integer("n", "Trials", 0, 1'000'000'000'000'000),
                         MixingShape("a", "Shape that favours successes"),
                         MixingShape("b", "Shape that favours failures")},
          .examples = {"beta_binomial(n=20,a=2,b=5)", "beta_binomial(n=1e9,a=0.5,b=0.7)"},
          .numpy = "binomial(n, beta(a, b))",
          .scipy = "betabinom(n, a, b)",
          .r = "rbinom(size, n, rbeta(size, a, b))",
          .make =
              [](const Arguments& arguments) {
                return MakeCountLaw(BetaBinomialMasses(static_cast<int64_t>(arguments.Integer("n")),
                                                       arguments.Real("a"), arguments.Real("b")));
              },
          .vary = [](const Arguments&, const Varying&) -> std::unique_ptr<RowLaw> {
            return std::make_unique<BetaBinomialRows>();
          }};
}

LawEntry LogSeriesEntry() {
  return {
      .name = "log_series",
      .family = "Discrete",
      .summary = "Fisher's logarithmic series: k from 1, with a chance in proportion to p^k / k",
      .parameters = {Real("p", "Shape; the nearer to 1, the longer the tail").AtLeast(0).Below(1)},
      .examples = {"log_series(p=0.6)", "log_series(p=0.95)"},
      .numpy = "logseries(p)",
      .scipy = "logser(p)",
      .make =
          [](const Arguments& arguments) {
            return MakeCountLaw(LogSeriesMasses(arguments.Real("p")));
          },
      .vary = VaryCounts<LogSeriesRow>};
}

}  // namespace headwater::core
