// The joint behaviour of vectors and paths. fit_test.cc has their marginals.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "absl/strings/str_format.h"
#include "core/laws/vector/binomial_quantile.h"
#include "core/laws/vector/covariance_root.h"
#include "tests/same_bits/scripted_engine.h"
#include "tests/unit/laws/law_testing.h"

namespace headwater::core {
namespace {

using ::testing::DoubleNear;
using ::testing::Pointwise;
using ::testing::StartsWith;

constexpr double kOneSigma = 0.84134474606854294859;  // The normal CDF at 1.

// Of a law that is linear in its normals, exactly: each normal in turn is 1, and the others 0.
std::vector<double> LinearCovariance(const Law& law) {
  const size_t size = law.traits().inputs;
  const std::vector<double> centre = ValuesAt(law, std::vector<double>(size, 0.5));
  std::vector<double> covariance(size * size);
  for (size_t k = 0; k < size; ++k) {
    std::vector<double> uniforms(size, 0.5);
    uniforms[k] = kOneSigma;
    const std::vector<double> moved = ValuesAt(law, uniforms);
    for (size_t at = 0; at < covariance.size(); ++at) {
      covariance[at] +=
          (moved[at / size] - centre[at / size]) * (moved[at % size] - centre[at % size]);
    }
  }
  return covariance;
}

TEST(MultivariateNormal, HasItsCovariance) {
  const LawPtr law =
      MakeLaw("multivariate_normal(mean=[1,2,3],covariance=[[4,2,-1],[2,3,0],[-1,0,5]])").value();
  EXPECT_THAT(LinearCovariance(*law), Pointwise(DoubleNear(1e-12), {4, 2, -1, 2, 3, 0, -1, 0, 5}));
  // Cholesky's factor: the first part depends on the first normal alone.
  EXPECT_NEAR(ValuesAt(*law, {kOneSigma, 0.1, 0.2})[0], 3, 1e-12);
}

TEST(MultivariateNormal, FactorsAnyRankInAnyUnits) {
  ParameterSource source;
  for (size_t round = 0; round < 200; ++round) {
    const size_t size = 1 + round % 13;
    const size_t rank = 1 + round / 13 % size;
    std::vector<double> loadings;
    for (size_t i = 0; i < size; ++i) {
      const double unit = source.PowerOfTen(-20, 20);
      for (size_t k = 0; k < rank; ++k) loadings.push_back(unit * (source.Uniform() - 0.5));
    }
    std::vector<double> covariance(size * size);
    for (size_t at = 0; at < covariance.size(); ++at) {
      const double* row = &loadings[at / size * rank];
      covariance[at] = std::inner_product(row, row + rank, &loadings[at % size * rank], 0.0);
    }
    const MatrixColumns root = CovarianceRoot("covariance", covariance, size).value();
    EXPECT_EQ(root.size(), rank) << round;
    for (size_t at = 0; at < covariance.size(); ++at) {
      const size_t i = at / size;
      const size_t j = at % size;
      double product = 0;
      for (const std::vector<double>& column : root) product += column[i] * column[j];
      ASSERT_NEAR(product, covariance[at],
                  1e-12 * std::sqrt(covariance[i * size + i] * covariance[j * size + j]));
    }
  }
}

TEST(MultivariateNormal, KeepsTheConstraintsOfASingularCovariance) {
  const std::vector<double> values =
      DrawReals(SamplerOf("multivariate_normal(mean=[0,0,0,7],covariance=[[0.1,0,0.1,0],[0,0.2,0.2,"
                          "0],[0.1,0.2,0.3,0],[0,0,0,0]])"),
                200);
  for (size_t i = 0; i < values.size(); i += 4) {
    ASSERT_NEAR(values[i] + values[i + 1], values[i + 2], 1e-14);
    ASSERT_EQ(values[i + 3], 7);
  }
}

TEST(Brownian, HasTheSameCovarianceByStepsAndByBridge) {
  const std::vector<double> times = {0.1, 0.5, 0.6, 2, 3, 3.5, 9};
  std::vector<double> covariance;
  for (const double s : times) {
    for (const double t : times) covariance.push_back(4 * std::min(s, t));
  }
  for (const char* method : {"steps", "bridge"}) {
    const LawPtr law =
        MakeLaw(absl::StrCat(
                    "brownian(times=[0.1,0.5,0.6,2,3,3.5,9],start=1,drift=2,volatility=2,method=",
                    method, ")"))
            .value();
    EXPECT_THAT(LinearCovariance(*law), Pointwise(DoubleNear(1e-11), covariance)) << method;
  }
}

TEST(Brownian, BridgeSetsTheEndWithItsFirstUniform) {
  const LawPtr law =
      MakeLaw(
          "geometric_brownian(steps=3,time=4,start=100,drift=0.05,volatility=0.2,method=bridge)")
          .value();
  EXPECT_NEAR(ValuesAt(*law, {kOneSigma, 0.1, 0.7})[2], 100 * std::exp(0.03 * 4 + 0.2 * 2), 1e-10);
}

TEST(Brownian, GeometricPathsStayPositiveAndFinite) {
  for (const char* spec : {"geometric_brownian(steps=3,volatility=1e100,time=1e100)",
                           "geometric_brownian(steps=3,drift=1e9)"}) {
    for (const double value : DrawReals(SamplerOf(spec, TailEngine()), 50)) {
      ASSERT_TRUE(value > 0 && std::isfinite(value)) << spec;
    }
  }
}

TEST(Dirichlet, AddsUpToOneAtAnyShapes) {
  for (const char* alpha :
       {"1e-4,1e-4,1e-4,1e-4", "1e-300,1e-300,1e-300,1e-49", "1e15,1,1e-9,3", "1,2,3,4"}) {
    for (const EnginePtr& engine : {SoundEngine(), TailEngine()}) {
      const std::vector<double> values =
          DrawReals(SamplerOf(absl::StrCat("dirichlet(alpha=[", alpha, "])"), engine), 1000);
      for (size_t i = 0; i < values.size(); i += 4) {
        ASSERT_NEAR(values[i] + values[i + 1] + values[i + 2] + values[i + 3], 1, 0x1p-51) << alpha;
      }
    }
  }
}

TEST(Dirichlet, PicksACornerByItsShapeWhenShapesAreTiny) {
  const std::vector<double> values =
      DrawReals(SamplerOf("dirichlet(alpha=[1e-40,2e-40,5e-40])"), 20'000);
  std::vector<double> corners(3);
  for (size_t i = 0; i < values.size(); ++i) corners[i % 3] += values[i];
  EXPECT_LT(ChiSquareDeviate(corners, {0.125, 0.25, 0.625}), kSigmas);
}

TEST(Multinomial, AddsUpAndHasItsCovariance) {
  constexpr size_t kCount = 20'000;
  for (const int64_t n : {int64_t{7}, int64_t{300}, int64_t{1} << 50}) {
    const std::vector<double> values =
        DrawReals(SamplerOf(absl::StrCat("multinomial(n=", n, ",p=[0,6,0,3,1,0])")), kCount);
    const auto trials = static_cast<double>(n);
    for (size_t i = 0; i < values.size(); i += 6) {
      ASSERT_EQ(values[i + 1] + values[i + 3] + values[i + 4], trials);
      ASSERT_EQ(values[i] + values[i + 2] + values[i + 5], 0);
    }
    const double error = std::sqrt((0.24 * 0.21 + 0.18 * 0.18) / kCount);
    EXPECT_NEAR(CovarianceOf(values, 6, 1, 3) / trials, -0.18, kSigmas * error) << n;
  }
}

TEST(Multinomial, TakesTheSameBinomialQuantilesAsTheTable) {
  ParameterSource source;
  const LawPtr normal = MakeLaw("normal").value();
  for (int round = 0; round < 300; ++round) {
    const auto n = static_cast<int64_t>(source.PowerOfTen(0, round % 3 == 0 ? 18 : 4.5));
    const double p = round % 2 == 0 ? source.Uniform() : source.PowerOfTen(-3, 0);
    std::vector<double> uniforms(500);
    for (size_t i = 0; i < uniforms.size(); ++i) {
      uniforms[i] = i < 3 ? std::max(0x1p-53, 1 - (1 - source.TailUniform())) : source.Uniform();
    }
    const std::vector<double> normals = ValuesAt(*normal, uniforms);
    const LawPtr table = MakeLaw(absl::StrFormat("binomial(n=%d,p=%a)", n, p)).value();
    const BinomialQuantile quantile(p, 1 - p);
    for (size_t i = 0; i < uniforms.size(); ++i) {
      ASSERT_EQ(quantile(n, uniforms[i], normals[i]), CountAt(*table, uniforms[i]))
          << n << " " << p << " " << uniforms[i];
    }
  }
}

TEST(Shuffle, MakesEveryArrangementEquallyLikely) {
  const std::pair<const char*, size_t> cases[] = {{"permutation(n=4)", 24},
                                                  {"sample(n=6,k=3)", 120}};
  for (const auto& [spec, arrangements] : cases) {
    const LawPtr law = MakeLaw(spec).value();
    for (const LawPtr& form : {law, law->OnUniforms()}) {
      const Sampler sampler = Sampler::Make(SoundEngine(), form).value();
      const std::vector<int64_t> values = DrawWholes(sampler, 30'000);
      std::map<int64_t, double> seen;
      for (size_t i = 0; i < values.size(); i += sampler.width()) {
        int64_t code = 0;
        for (size_t j = 0; j < sampler.width(); ++j) code = 10 * code + values[i + j];
        ++seen[code];
      }
      ASSERT_EQ(seen.size(), arrangements) << spec;
      std::vector<double> counts;
      counts.reserve(arrangements);
      for (const auto& [code, count] : seen) counts.push_back(count);
      EXPECT_LT(ChiSquareDeviate(counts, std::vector<double>(
                                             arrangements, 1 / static_cast<double>(arrangements))),
                kSigmas);
    }
  }
}

TEST(Shuffle, ASampleIsTheStartOfThePermutation) {
  std::vector<int64_t> permutation = DrawWholes(SamplerOf("permutation(n=131072)"), 1);
  for (const int k : {1, 1000, 65536, 131071}) {
    const std::vector<int64_t> sample =
        DrawWholes(SamplerOf(absl::StrCat("sample(n=131072,k=", k, ")")), 1);
    EXPECT_TRUE(std::equal(sample.begin(), sample.end(), permutation.begin())) << k;
  }
  std::sort(permutation.data(), permutation.data() + permutation.size());
  for (size_t i = 0; i < permutation.size(); ++i)
    ASSERT_EQ(permutation[i], static_cast<int64_t>(i));
}

TEST(VectorLaws, RefuseBadInputByName) {
  for (const char* matrix :
       {"1,0,0,0,1,0", "1,0,0,0,-1,0,0,0,1", "1,0.5,0,0.4,1,0,0,0,1", "1,2,0,2,1,0,0,0,1",
        "1,0.9,-0.9,0.9,1,0.9,-0.9,0.9,1", "0,1e-9,0,1e-9,1,0,0,0,1", "1,1,1,1,1,0,1,0,1"}) {
    EXPECT_THAT(
        RefusalOf(absl::StrCat("multivariate_normal(mean=[0,0,0],covariance=[", matrix, "])")),
        StartsWith("multivariate_normal.covariance:"))
        << matrix;
  }
  const std::pair<const char*, const char*> cases[] = {
      {"dirichlet(alpha=[1])", "dirichlet.alpha:"},
      {"dirichlet(alpha=[0,0])", "dirichlet.alpha:"},
      {"multinomial(n=3,p=[0,0])", "multinomial.p:"},
      {"permutation(n=100000001)", "permutation.n:"},
      {"sample(n=3,k=4)", "sample.k:"},
      {"brownian", "brownian.steps:"},
      {"brownian(steps=2,times=[1,2])", "brownian.steps:"},
      {"brownian(time=2,times=[1,2])", "brownian.time:"},
      {"brownian(times=[1,1])", "brownian.times:"},
      {"geometric_brownian(steps=2,start=0)", "geometric_brownian.start:"}};
  for (const auto& [spec, field] : cases) EXPECT_THAT(RefusalOf(spec), StartsWith(field)) << spec;
}

}  // namespace
}  // namespace headwater::core
