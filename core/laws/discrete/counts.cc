// The classical laws of counts, all by inversion of a CountTable.
#include <memory>

#include "core/base/text.h"
#include "core/laws/discrete/count_table.h"
#include "core/laws/discrete/entries.h"

namespace headwater::core {
namespace {

// With these, the largest uniform still gives a count below 2^62.
constexpr double kLargestMeanCount = 1e18;
constexpr double kLeastChanceOfSuccess = 1e-16;

class CountLaw final : public Law, public Truncatable {
 public:
  static LawPtr Make(const MassRatio& masses) {
    return std::make_shared<CountLaw>(masses, CountTable(masses));
  }

  CountLaw(const MassRatio& masses, CountTable table)
      : Law({.type = ValueType::kInt64,
             .bounded = masses.support.last != kEndlessCount,
             .discrete = true,
             .lowest = static_cast<double>(table.Quantile(kLeastLawInput)),
             .highest = static_cast<double>(table.Quantile(kGreatestLawInput))}),
        masses_(masses),
        table_(std::move(table)) {}

  void Transform(const Batch& batch) const override {
    table_.Quantiles(batch.uniforms.first(batch.variates), batch.integers.data(), batch.path);
  }

  LawPtr Truncate(double low, double high) const override {
    MassRatio cut = masses_;
    cut.support = masses_.support.Within(low, high);
    if (cut.support.empty() || low > kLatestCut) return nullptr;
    return Make(cut);
  }

  size_t MemoryBytes() const override { return sizeof(*this) + 64 + table_.MemoryBytes(); }

 private:
  MassRatio masses_;
  CountTable table_;
};

Parameter ChanceOfSuccess(double least) {
  return Real("p", "Chance of success").AtLeast(least).AtMost(1);
}

int64_t CountArgument(const Arguments& arguments, absl::string_view name) {
  return static_cast<int64_t>(arguments.Integer(name));
}

LawPtr MakeGeometric(const Arguments& arguments) {
  // The law has no memory, so trials are failures given that there is at least one.
  const double p = arguments.Real("p");
  const int64_t first = arguments.Choice("count") == "trials" ? 1 : 0;
  MassRatio masses = NegativeBinomialMasses(1, p);
  masses.support = {first, p == 1 ? first : kEndlessCount};
  return CountLaw::Make(masses);
}

absl::StatusOr<LawPtr> MakeNegativeBinomial(const Arguments& arguments) {
  const double n = arguments.Real("n");
  const double p = arguments.Real("p");
  if (const double mean = n * (1 - p) / p; mean > kLargestMeanCount) {
    return arguments.Refuse("p", "must keep the mean, n (1 - p) / p, at most 1e18; it is ",
                            Shortest(mean));
  }
  return CountLaw::Make(NegativeBinomialMasses(n, p));
}

absl::StatusOr<LawPtr> MakeHypergeometric(const Arguments& arguments) {
  const int64_t good = CountArgument(arguments, "good");
  const int64_t bad = CountArgument(arguments, "bad");
  const int64_t draws = CountArgument(arguments, "draws");
  if (draws > good + bad) {
    return arguments.Refuse("draws", "must be from 0 to good + bad (", good + bad, "); got ",
                            draws);
  }
  return CountLaw::Make(HypergeometricMasses(good, bad, draws));
}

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
          .make = [](const Arguments& arguments) {
            return CountLaw::Make(BinomialMasses(1, arguments.Real("p")));
          }};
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
      .make = [](const Arguments& arguments) {
        return CountLaw::Make(BinomialMasses(CountArgument(arguments, "n"), arguments.Real("p")));
      }};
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
          .make = [](const Arguments& arguments) {
            return CountLaw::Make(PoissonMasses(arguments.Real("mean")));
          }};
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
          .make = MakeGeometric};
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
          .make = MakeNegativeBinomial};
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
          .make = MakeHypergeometric};
}

}  // namespace headwater::core
