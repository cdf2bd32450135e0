// The classical laws of counts, all by inversion of a CountTable.
#include "core/base/text.h"
#include "core/laws/discrete/count_law.h"
#include "core/laws/discrete/count_rows.h"
#include "core/laws/discrete/count_shortcuts.h"
#include "core/laws/discrete/count_table.h"
#include "core/laws/discrete/entries.h"
#include "core/laws/discrete/shortcut_kernel.h"

namespace headwater::core {
namespace {

// With these, the largest uniform still gives a count below 2^62.
constexpr double kLargestMeanCount = 1e18;
constexpr double kLeastChanceOfSuccess = 1e-16;

Parameter ChanceOfSuccess(double least) {
  return Real("p", "Chance of success").AtLeast(least).AtMost(1);
}

int64_t CountArgument(const Arguments& arguments, absl::string_view name) {
  return static_cast<int64_t>(arguments.Integer(name));
}

LawPtr MakeGeometric(const Arguments& arguments) {
  const int64_t first = arguments.Choice("count") == "trials" ? 1 : 0;
  return MakeCountLaw(GeometricMasses(first, arguments.Real("p")));
}

double MeanFailures(double n, double p) { return n * (1 - p) / p; }

absl::StatusOr<LawPtr> MakeNegativeBinomial(const Arguments& arguments) {
  const double n = arguments.Real("n");
  const double p = arguments.Real("p");
  if (const double mean = MeanFailures(n, p); mean > kLargestMeanCount) {
    return arguments.Refuse("p", "must keep the mean, n (1 - p) / p, at most 1e18; it is ",
                            Shortest(mean));
  }
  return MakeCountLaw(NegativeBinomialMasses(n, p));
}

absl::StatusOr<LawPtr> MakeHypergeometric(const Arguments& arguments) {
  const int64_t good = CountArgument(arguments, "good");
  const int64_t bad = CountArgument(arguments, "bad");
  const int64_t draws = CountArgument(arguments, "draws");
  if (draws > good + bad) {
    return arguments.Refuse("draws", "must be from 0 to good + bad (", good + bad, "); got ",
                            draws);
  }
  return MakeCountLaw(HypergeometricMasses(good, bad, draws));
}

struct BernoulliRow {
  static int64_t Settle(const Rows& rows, size_t i, double u) {
    return SettleBernoulli(rows.reals[0][i], u);
  }
  static int64_t Exact(const Rows& rows, size_t i, double u) {
    return CountTable(BinomialMasses(1, rows.reals[0][i])).Quantile(u);
  }
};

struct BinomialRow {
  static bool SettleMany(const Rows& rows, std::span<const double> uniforms, int64_t* out) {
    return SettleBinomialRows(rows.integers[0], rows.reals[1], uniforms, out);
  }
  static int64_t Settle(const Rows& rows, size_t i, double u) {
    return SettleBinomial(rows.integers[0][i], rows.reals[1][i], u);
  }
  static int64_t Exact(const Rows& rows, size_t i, double u) {
    return CountTable(BinomialMasses(rows.integers[0][i], rows.reals[1][i])).Quantile(u);
  }
};

struct PoissonRow {
  static bool SettleMany(const Rows& rows, std::span<const double> uniforms, int64_t* out) {
    return SettlePoissonRows(rows.reals[0], uniforms, out);
  }
  static int64_t Settle(const Rows& rows, size_t i, double u) {
    return SettlePoisson(rows.reals[0][i], u);
  }
  static int64_t Exact(const Rows& rows, size_t i, double u) {
    return CountTable(PoissonMasses(rows.reals[0][i])).Quantile(u);
  }
};

template <int64_t kFirst>
struct GeometricRow {
  static bool SettleMany(const Rows& rows, std::span<const double> uniforms, int64_t* out) {
    return SettleGeometricRows(kFirst, rows.reals[0], uniforms, out);
  }
  static int64_t Settle(const Rows& rows, size_t i, double u) {
    return SettleGeometric(kFirst, rows.reals[0][i], u);
  }
  static int64_t Exact(const Rows& rows, size_t i, double u) {
    return CountTable(GeometricMasses(kFirst, rows.reals[0][i])).Quantile(u);
  }
};

struct NegativeBinomialRow {
  static bool SettleMany(const Rows& rows, std::span<const double> uniforms, int64_t* out) {
    return SettleNegativeBinomialRows(rows.reals[0], rows.reals[1], uniforms, out);
  }
  static bool Allows(const Rows& rows, size_t i) {
    return MeanFailures(rows.reals[0][i], rows.reals[1][i]) <= kLargestMeanCount;
  }
  static int64_t Settle(const Rows& rows, size_t i, double u) {
    return SettleNegativeBinomial(rows.reals[0][i], rows.reals[1][i], u);
  }
  static int64_t Exact(const Rows& rows, size_t i, double u) {
    return CountTable(NegativeBinomialMasses(rows.reals[0][i], rows.reals[1][i])).Quantile(u);
  }
};

struct HypergeometricRow {
  static bool Allows(const Rows& rows, size_t i) {
    return rows.integers[2][i] <= rows.integers[0][i] + rows.integers[1][i];
  }
  static int64_t Settle(const Rows& rows, size_t i, double u) {
    return SettleHypergeometric(rows.integers[0][i], rows.integers[1][i], rows.integers[2][i], u);
  }
  static int64_t Exact(const Rows& rows, size_t i, double u) {
    return CountTable(
               HypergeometricMasses(rows.integers[0][i], rows.integers[1][i], rows.integers[2][i]))
        .Quantile(u);
  }
};

}  // namespace

LawEntry BernoulliEntry() {
  return {.name = "bernoulli",
          .family = "Discrete",
          .summary = "1 with chance p, and otherwise 0",
          .parameters = {ChanceOfSuccess(0)},
          .examples = {"bernoulli(p=0.3)"},
          .numpy = "binomial(1, p)",
          .scipy = "bernoulli(p)",
          .r = "rbinom(size, 1, p)",
          .make =
              [](const Arguments& arguments) {
                return MakeCountLaw(BinomialMasses(1, arguments.Real("p")));
              },
          .vary = VaryCounts<BernoulliRow>};
}

LawEntry BinomialEntry() {
  return {
      .name = "binomial",
      .family = "Discrete",
      .summary = "Successes in n trials",
      .parameters = {Integer("n", "Trials", 0, Int128{1} << 62), ChanceOfSuccess(0)},
      .examples = {"binomial(n=10,p=0.3)", "binomial(n=2^40,p=0.001)"},
      .numpy = "binomial(n, p)",
      .scipy = "binom(n, p)",
      .r = "rbinom(size, n, p)",
      .make =
          [](const Arguments& arguments) {
            return MakeCountLaw(BinomialMasses(CountArgument(arguments, "n"), arguments.Real("p")));
          },
      .vary = VaryCounts<BinomialRow>};
}

LawEntry PoissonEntry() {
  return {.name = "poisson",
          .family = "Discrete",
          .summary = "Events in a period, at a constant rate",
          .parameters = {Real("mean", "Mean").AtLeast(0).AtMost(kLargestMeanCount)},
          .examples = {"poisson(mean=30)", "poisson(mean=1e7)"},
          .numpy = "poisson(mean)",
          .scipy = "poisson(mean)",
          .r = "rpois(size, mean)",
          .make =
              [](const Arguments& arguments) {
                return MakeCountLaw(PoissonMasses(arguments.Real("mean")));
              },
          .vary = VaryCounts<PoissonRow>};
}

LawEntry GeometricEntry() {
  return {.name = "geometric",
          .family = "Discrete",
          .summary = "Trials up to and including the first success, from 1; or failures, from 0",
          .parameters = {ChanceOfSuccess(kLeastChanceOfSuccess),
                         Choice("count", "What is counted", {"trials", "failures"})},
          .examples = {"geometric(p=0.2)", "geometric(p=1e-5,count=failures)"},
          .numpy = "geometric(p)",
          .scipy = "geom(p)",
          .r = "rgeom(size, p) + 1",
          .make = MakeGeometric,
          .vary = [](const Arguments& arguments, const Varying& varying) {
            return arguments.Choice("count") == "trials"
                       ? VaryCounts<GeometricRow<1>>(arguments, varying)
                       : VaryCounts<GeometricRow<0>>(arguments, varying);
          }};
}

LawEntry NegativeBinomialEntry() {
  return {.name = "negative_binomial",
          .family = "Discrete",
          .summary = "Failures before n successes",
          .parameters = {Real("n", "Successes, which need not be whole").Above(0).AtMost(1e15),
                         ChanceOfSuccess(kLeastChanceOfSuccess)},
          .examples = {"negative_binomial(n=2.5,p=0.3)", "negative_binomial(n=0.5,p=1e-6)"},
          .numpy = "negative_binomial(n, p)",
          .scipy = "nbinom(n, p)",
          .r = "rnbinom(size, n, p)",
          .make = MakeNegativeBinomial,
          .vary = VaryCounts<NegativeBinomialRow>};
}

LawEntry HypergeometricEntry() {
  return {.name = "hypergeometric",
          .family = "Discrete",
          .summary = "Good items among those drawn without replacement",
          .parameters = {Integer("good", "Good items", 0, Int128{1} << 61),
                         Integer("bad", "Bad items", 0, Int128{1} << 61),
                         Integer("draws", "Items drawn, at most good + bad", 0, Int128{1} << 62)},
          .examples = {"hypergeometric(good=30,bad=70,draws=20)"},
          .numpy = "hypergeometric(good, bad, draws)",
          .scipy = "hypergeom(good + bad, good, draws)",
          .r = "rhyper(size, good, bad, draws)",
          .make = MakeHypergeometric,
          .vary = VaryCounts<HypergeometricRow>};
}

}  // namespace headwater::core
