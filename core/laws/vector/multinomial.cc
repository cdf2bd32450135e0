// Each category in turn takes a binomial share of the trials that are left, by inversion: Davis,
// "The computer generation of multinomial random variates" (CSDA 1993).
#include <memory>

#include "core/laws/continuous/standard.h"
#include "core/laws/discrete/compensated_sum.h"
#include "core/laws/discrete/weights.h"
#include "core/laws/vector/binomial_quantile.h"
#include "core/laws/vector/entries.h"

namespace headwater::core {
namespace {

class MultinomialLaw final : public Law {
 public:
  MultinomialLaw(int64_t trials, std::span<const double> weights)
      : Law(VectorTraits(weights.size(), {.type = ValueType::kInt64,
                                          .bounded = true,
                                          .discrete = true,
                                          .lowest = 0,
                                          .highest = static_cast<double>(trials)})),
        trials_(trials),
        shares_(weights.size(), BinomialQuantile(0, 1)) {
    CompensatedSum rest;
    for (size_t i = weights.size(); i-- > 0;) {
      if (weights[i] == 0) continue;
      const double later = rest.value();
      rest.Add(weights[i]);
      shares_[i] = BinomialQuantile(weights[i] / rest.value(), later / rest.value());
    }
  }

  void Transform(const Batch& batch) const override {
    std::vector<double> normals(batch.variates * shares_.size());
    if (trials_ >= BinomialQuantile::kFewTrials) {
      StandardNormalQuantiles(batch.uniforms.first(normals.size()), normals, batch.path);
    }
    for (size_t i = 0; i < normals.size();) {
      int64_t left = trials_;
      for (const BinomialQuantile& share : shares_) {
        batch.integers[i] = share(left, batch.uniforms[i], normals[i]);
        left -= batch.integers[i++];
      }
    }
  }

  size_t MemoryBytes() const override { return 256 + shares_.capacity() * sizeof(shares_[0]); }

 private:
  int64_t trials_;
  std::vector<BinomialQuantile> shares_;
};

absl::StatusOr<LawPtr> MakeMultinomial(const Arguments& arguments) {
  HW_ASSIGN_OR_RETURN(const std::vector<double> weights, ReadWeights(arguments, "p"));
  return std::make_shared<MultinomialLaw>(static_cast<int64_t>(arguments.Integer("n")), weights);
}

}  // namespace

LawEntry MultinomialEntry() {
  return {.name = "multinomial",
          .family = "Vectors",
          .summary = "How many of n trials fall in each category",
          .parameters = {Integer("n", "Trials", 0, Int128{1} << 62),
                         Reals("p", "Weight of each category; they need not add up to 1")
                             .AtLeast(0)
                             .Length(1, kMaxVariateWidth)},
          .positions = "1 for each category",
          .examples = {"multinomial(n=10,p=[0.2,0.3,0.5])", "multinomial(n=5000,p=[70,0,1,20,9])"},
          .numpy = "multinomial(n, p / sum(p))",
          .scipy = "multinomial(n, p / sum(p))",
          .r = "rmultinom(size, n, p)",
          .make = MakeMultinomial};
}

}  // namespace headwater::core
