// Each category in turn takes a binomial share of the trials that are left, by inversion: Davis,
// "The computer generation of multinomial random variates" (CSDA 1993).
#include <algorithm>
#include <memory>

#include "core/base/interrupt.h"
#include "core/laws/continuous/standard.h"
#include "core/laws/discrete/compensated_sum.h"
#include "core/laws/discrete/weights.h"
#include "core/laws/vector/binomial_quantile.h"
#include "core/laws/vector/entries.h"

namespace headwater::core {
namespace {

// Sets each category's share of itself and those after it.
void FindShares(std::span<const double> weights, std::span<BinomialQuantile> shares) {
  CompensatedSum rest;
  for (size_t i = weights.size(); i-- > 0;) {
    PollEvery<1024>(i);
    const double later = rest.value();
    if (weights[i] != 0) rest.Add(weights[i]);
    shares[i] = weights[i] == 0 ? BinomialQuantile()
                                : BinomialQuantile(weights[i] / rest.value(), later / rest.value());
  }
}

void ShareOut(int64_t trials, std::span<const BinomialQuantile> shares, const double* uniforms,
              const double* normals, int64_t* out) {
  for (size_t i = 0; i < shares.size(); ++i) {
    PollEvery<128>(i);
    out[i] = shares[i](trials, uniforms[i], normals[i]);
    trials -= out[i];
  }
}

class MultinomialLaw final : public Law {
 public:
  MultinomialLaw(int64_t trials, std::span<const double> weights)
      : Law(VectorTraits(weights.size(), {.type = ValueType::kInt64,
                                          .bounded = true,
                                          .discrete = true,
                                          .lowest = 0,
                                          .highest = static_cast<double>(trials)})),
        trials_(trials),
        shares_(weights.size()) {
    FindShares(weights, shares_);
  }

  void Transform(const Batch& batch) const override {
    std::vector<double> normals(batch.variates * shares_.size());
    if (trials_ >= BinomialQuantile::kFewTrials) {
      StandardNormalQuantiles(batch.uniforms.first(normals.size()), normals, batch.path);
    }
    Pacer pacer(128);
    for (size_t i = 0; i < normals.size(); i += shares_.size()) {
      pacer.Count(shares_.size());
      ShareOut(trials_, shares_, &batch.uniforms[i], &normals[i], &batch.integers[i]);
    }
  }

  size_t MemoryBytes() const override { return 256 + shares_.capacity() * sizeof(shares_[0]); }

 private:
  int64_t trials_;
  std::vector<BinomialQuantile> shares_;
};

class MultinomialRows final : public RowLaw {
 public:
  MultinomialRows(const Arguments& arguments, bool weights_vary)
      : weights_vary_(weights_vary),
        weights_(Rescaled(arguments.Reals("p"))),
        shares_(weights_.size()) {
    FindShares(weights_, shares_);
  }

  size_t Covered(const Rows& rows) override {
    for (size_t row = 0; weights_vary_ && row < rows.count; ++row) {
      if (std::ranges::max(WeightsOf(rows, row)) == 0) return row;
    }
    return rows.count;
  }

  void Transform(const Rows& rows, const Batch& batch) override {
    const size_t width = shares_.size();
    normals_.resize(batch.variates * width);
    StandardNormalQuantiles(batch.uniforms.first(normals_.size()), normals_, batch.path);
    for (size_t row = 0; row < batch.variates; ++row) {
      PollEvery<16>(row);
      if (weights_vary_) {
        std::ranges::copy(WeightsOf(rows, row), weights_.begin());
        weights_ = Rescaled(std::move(weights_));
        FindShares(weights_, shares_);
      }
      const size_t i = row * width;
      ShareOut(rows.integers[0][row], shares_, &batch.uniforms[i], &normals_[i],
               &batch.integers[i]);
    }
  }

 private:
  std::span<const double> WeightsOf(const Rows& rows, size_t row) const {
    return {rows.reals[1] + row * shares_.size(), shares_.size()};
  }

  bool weights_vary_;
  std::vector<double> weights_;
  std::vector<BinomialQuantile> shares_;
  std::vector<double> normals_;
};

absl::StatusOr<LawPtr> MakeMultinomial(const Arguments& arguments) {
  HW_ASSIGN_OR_RETURN(const std::vector<double> weights, ReadWeights(arguments, "p"));
  return std::make_shared<MultinomialLaw>(static_cast<int64_t>(arguments.Integer("n")), weights);
}

}  // namespace

LawEntry MultinomialEntry() {
  return {
      .name = "multinomial",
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
      .make = MakeMultinomial,
      .vary = [](const Arguments& arguments, const Varying& varying) -> std::unique_ptr<RowLaw> {
        return std::make_unique<MultinomialRows>(arguments, varying[1]);
      }};
}

}  // namespace headwater::core
