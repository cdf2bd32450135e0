// The multivariate normal and t laws.
#include <memory>

#include "core/laws/continuous/inversion/link.h"
#include "core/laws/discrete/weights.h"
#include "core/laws/vector/covariance_root.h"
#include "core/laws/vector/elliptical.h"
#include "core/laws/vector/entries.h"

namespace headwater::core {
namespace {

class EllipticalLaw final : public Law {
 public:
  EllipticalLaw(LawTraits traits, std::vector<double> mean, Elliptical deviations)
      : Law(std::move(traits)), mean_(std::move(mean)), deviations_(std::move(deviations)) {}

  void Transform(const Batch& batch) const override {
    const size_t size = mean_.size();
    const std::span<double> values = batch.reals.first(batch.variates * size);
    deviations_.Draw(batch, traits().inputs, values);
    for (size_t start = 0; start < values.size(); start += size) {
      for (size_t i = 0; i < size; ++i) values[start + i] += mean_[i];
    }
  }

  size_t MemoryBytes() const override { return deviations_.MemoryBytes(); }

 private:
  std::vector<double> mean_;
  Elliptical deviations_;
};

absl::StatusOr<LawPtr> MakeElliptical(const Arguments& arguments, bool student) {
  if (student) HW_RETURN_IF_ERROR(CheckSharedFreedom(arguments));
  const absl::string_view name = student ? "scale" : "covariance";
  const absl::string_view field =
      student ? "multivariate_t.scale" : "multivariate_normal.covariance";
  std::vector<double> mean = arguments.Reals("mean");
  const std::span<const double> matrix = arguments.List(name).items();
  const size_t size = mean.size();
  HW_RETURN_IF_ERROR(CheckListLength(arguments, name, matrix.size(), size * size,
                                     "a row and a column for each mean"));
  HW_ASSIGN_OR_RETURN(const MatrixColumns root, CovarianceRoot(field, matrix, size));
  LawTraits traits = VectorTraits(size);
  traits.best_batch = Elliptical::BestBatch(size);
  if (student) ++traits.inputs;
  return std::make_shared<EllipticalLaw>(
      std::move(traits), std::move(mean),
      Elliptical(root, size, student ? arguments.Real("df") : kUnbounded));
}

}  // namespace

LawEntry MultivariateNormalEntry() {
  return {.name = "multivariate_normal",
          .family = "Vectors",
          .summary = "Correlated normals; the covariance may be singular",
          .parameters = {Reals("mean", "Mean of each part").Length(1, kMostCorrelatedParts),
                         Reals("covariance", "Symmetric, positive semi-definite matrix, by rows")},
          .positions = "1 for each part",
          .examples = {"multivariate_normal(mean=[0,1],covariance=[[1,0.5],[0.5,2]])",
                       "multivariate_normal(mean=[0,0,3],covariance=[[1,1,0],[1,1,0],[0,0,4]])"},
          .numpy = "multivariate_normal(mean, covariance)",
          .scipy = "multivariate_normal(mean, covariance, allow_singular=True)",
          .r = "MASS::mvrnorm(size, mean, covariance)",
          .make = [](const Arguments& arguments) { return MakeElliptical(arguments, false); }};
}

LawEntry MultivariateTEntry() {
  return {.name = "multivariate_t",
          .family = "Vectors",
          .summary = "Correlated values of Student's t, which reach their tails together",
          .parameters = {Reals("mean", "Centre of each part").Length(1, kMostCorrelatedParts),
                         Reals("scale", "Symmetric, positive semi-definite matrix, by rows"),
                         SharedFreedomParameter()},
          .positions = "1 for each part, and 1 more",
          .examples = {"multivariate_t(mean=[0,1],scale=[[1,0.5],[0.5,2]],df=4)"},
          .scipy = "multivariate_t(mean, scale, df, allow_singular=True)",
          .r = "mvtnorm::rmvt(size, scale, df, mean)",
          .make = [](const Arguments& arguments) { return MakeElliptical(arguments, true); }};
}

}  // namespace headwater::core
