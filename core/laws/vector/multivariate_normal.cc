// mean + L z, for independent normals z by inversion and a root L of the covariance.
#include <algorithm>
#include <memory>

#include "core/laws/continuous/standard.h"
#include "core/laws/discrete/weights.h"
#include "core/laws/vector/covariance_root.h"
#include "core/laws/vector/entries.h"

namespace headwater::core {
namespace {

constexpr size_t kMostNormalParts = 512;

class MultivariateNormalLaw final : public Law {
 public:
  MultivariateNormalLaw(std::vector<double> mean, const MatrixColumns& root)
      : Law(VectorTraits(mean.size())), mean_(std::move(mean)), rows_(mean_.size()) {
    for (size_t i = 0; i < rows_.size(); ++i) {
      std::vector<double>& row = rows_[i];
      for (const std::vector<double>& column : root) row.push_back(column[i]);
      while (!row.empty() && row.back() == 0) row.pop_back();
      row.shrink_to_fit();
    }
  }

  void Transform(const Batch& batch) const override {
    const size_t size = mean_.size();
    std::vector<double> normals(batch.variates * size);
    StandardNormalQuantiles(batch.uniforms.first(normals.size()), normals, batch.path);
    for (size_t start = 0; start < normals.size(); start += size) {
      for (size_t i = 0; i < size; ++i) {
        batch.reals[start + i] = mean_[i] + Dot(rows_[i], &normals[start]);
      }
    }
  }

  size_t MemoryBytes() const override { return 256 + mean_.size() * (64 + 8 * mean_.size()); }

 private:
  // Four running sums, which do not wait for each other.
  static double Dot(const std::vector<double>& row, const double* normals) {
    double sums[4] = {};
    size_t j = 0;
    for (; j + 4 <= row.size(); j += 4) {
      for (size_t lane = 0; lane < 4; ++lane) sums[lane] += row[j + lane] * normals[j + lane];
    }
    double total = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    for (; j < row.size(); ++j) total += row[j] * normals[j];
    return total;
  }

  std::vector<double> mean_;
  std::vector<std::vector<double>> rows_;  // Of L, without their trailing zeros.
};

absl::StatusOr<LawPtr> MakeMultivariateNormal(const Arguments& arguments) {
  std::vector<double> mean = arguments.Reals("mean");
  const std::vector<double> covariance = arguments.Reals("covariance");
  const size_t size = mean.size();
  HW_RETURN_IF_ERROR(CheckListLength(arguments, "covariance", covariance.size(), size * size,
                                     "a row and a column for each mean"));
  HW_ASSIGN_OR_RETURN(const MatrixColumns root,
                      CovarianceRoot("multivariate_normal.covariance", covariance, size));
  return std::make_shared<MultivariateNormalLaw>(std::move(mean), root);
}

}  // namespace

LawEntry MultivariateNormalEntry() {
  return {.name = "multivariate_normal",
          .family = "Vectors",
          .summary = "Correlated normals; the covariance may be singular",
          .parameters = {Reals("mean", "Mean of each part").Length(1, kMostNormalParts),
                         Reals("covariance", "Symmetric, positive semi-definite matrix, by rows")},
          .positions = "1 for each part",
          .examples = {"multivariate_normal(mean=[0,1],covariance=[[1,0.5],[0.5,2]])",
                       "multivariate_normal(mean=[0,0,3],covariance=[[1,1,0],[1,1,0],[0,0,4]])"},
          .numpy = "multivariate_normal(mean, covariance)",
          .scipy = "multivariate_normal(mean, covariance, allow_singular=True)",
          .r = "MASS::mvrnorm(size, mean, covariance)",
          .make = MakeMultivariateNormal};
}

}  // namespace headwater::core
