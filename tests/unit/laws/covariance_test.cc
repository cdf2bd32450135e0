// Covariances that are large, or rounded.
#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "core/laws/vector/covariance_root.h"
#include "hwy/targets.h"
#include "tests/unit/laws/law_testing.h"

namespace headwater::core {
namespace {

std::vector<double> CovarianceOfRank(size_t size, size_t rank) {
  ParameterSource source;
  std::vector<double> loadings(size * rank);
  for (double& loading : loadings) loading = source.Uniform() - 0.5;
  std::vector<double> covariance(size * size);
  for (size_t at = 0; at < covariance.size(); ++at) {
    const double* row = &loadings[at / size * rank];
    covariance[at] = std::inner_product(row, row + rank, &loadings[at % size * rank], 0.0);
  }
  return covariance;
}

Sampler NormalSamplerOf(const std::vector<double>& covariance, size_t size) {
  std::vector<Number> numbers;
  numbers.reserve(covariance.size());
  for (const double entry : covariance) numbers.push_back(Number::OfReal(entry));
  const Spec spec = {"multivariate_normal",
                     {{"mean", std::vector(size, Number::OfReal(1))}, {"covariance", numbers}}};
  return SamplerOf(ToString(spec));
}

// Pinned: digests of what the first release gave, which had no vector code for this law.
TEST(LargeCovariance, GivesTheReleasedValuesOnEveryPath) {
  constexpr size_t kSize = 53;
  constexpr std::pair<size_t, uint64_t> kDigestsByRank[] = {{70, 4042707022176075882},
                                                            {22, 3099906568264656576}};
  for (const auto& [rank, released] : kDigestsByRank) {
    const Sampler sampler = NormalSamplerOf(CovarianceOfRank(kSize, rank), kSize);
    const auto digest = [&](Path path) {
      uint64_t sum = 0;
      for (const std::byte byte : DrawBytes(sampler, 21, {}, path))
        sum = Mix64(sum + static_cast<uint64_t>(byte));
      return sum;
    };
    EXPECT_EQ(digest(Path::kScalar), released) << rank;
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target);
      EXPECT_EQ(digest(Path::kVector), released) << rank << " on " << hwy::TargetName(target);
    }
    hwy::SetSupportedTargetsForTest(0);
  }
}

TEST(RoundedCovariance, AnOuterProductInFloat32StaysOnItsLine) {
  const float line[] = {0.1F, 0.3F, 0.7F};
  std::vector<double> exact;
  for (const float a : line) {
    for (const float b : line) exact.push_back(a * b);
  }
  const std::vector<double> printed = {0.010000001, 0.030000001, 0.07,       0.030000001, 0.09,
                                       0.21000001,  0.07,        0.21000001, 0.48999998};
  for (const std::vector<double>& covariance : {exact, printed}) {
    const MatrixColumns root = CovarianceRoot("covariance", covariance, 3).value();
    ASSERT_EQ(root.size(), 1);
    for (size_t i = 0; i < 3; ++i) EXPECT_NEAR(root[0][i], line[i], 1e-7);
  }
}

TEST(RoundedCovariance, IsFactoredWithinItsPrecisionAtAnyRank) {
  constexpr size_t kSize = 60;
  std::vector<double> smooth(kSize * kSize);  // Its eigenvalues fall through the rounding errors.
  for (size_t i = 0; i < kSize; ++i) {
    for (size_t j = 0; j < kSize; ++j) {
      const double distance = (static_cast<double>(i) - static_cast<double>(j)) / 6;
      smooth[i * kSize + j] = std::exp(-distance * distance);
    }
  }
  for (std::vector<double> covariance :
       {smooth, CovarianceOfRank(kSize, 2), CovarianceOfRank(kSize, 30),
        CovarianceOfRank(kSize, 59)}) {
    for (double& entry : covariance) entry = static_cast<float>(entry);
    const MatrixColumns root = CovarianceRoot("covariance", covariance, kSize).value();
    for (size_t at = 0; at < covariance.size(); ++at) {
      const size_t i = at / kSize;
      const size_t j = at % kSize;
      double product = 0;
      for (const std::vector<double>& column : root) product += column[i] * column[j];
      const double unit = std::sqrt(covariance[i * kSize + i] * covariance[j * kSize + j]);
      ASSERT_NEAR(product, covariance[at], (i == j ? 1e-8 : 2e-5) * unit);
    }
  }
}

TEST(RoundedCovariance, IsRefusedBeyondItsPrecision) {
  for (const double beyond : {1.00001, 1.000000123456}) {  // The second is no float32.
    EXPECT_FALSE(CovarianceRoot("covariance", std::vector{1.0, beyond, beyond, 1.0}, 2).ok())
        << beyond;
  }
  std::vector<double> covariance = CovarianceOfRank(40, 20);
  for (size_t i = 0; i < 40; ++i) covariance[41 * i] *= 1 - 1e-4;
  for (double& entry : covariance) entry = static_cast<float>(entry);
  EXPECT_FALSE(CovarianceRoot("covariance", covariance, 40).ok());
}

}  // namespace
}  // namespace headwater::core
