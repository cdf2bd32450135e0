#include <gtest/gtest.h>

#include <map>
#include <string>

#include "core/laws/catalogue.h"
#include "headwater/distributions.h"
#include "proto/mapping/distribution.h"

namespace headwater {
namespace {

// test_manual.py checks that builders.h has every other law of the catalogue.
TEST(Builders, KeepTheirReleasedSignatures) {
  const std::pair<v1::Distribution, const char*> cases[] = {
      {Spec("normal(sd=2)"), "normal(sd=2)"},
      {WithMethod(Normal(), Method::kZiggurat), "normal(method=ziggurat)"},
      {WithMethod(Spec("normal"), Method::kZiggurat), "normal(method=ziggurat)"},
      {WithMethod(Spec("normal( ) "), Method::kZiggurat), "normal(method=ziggurat)"},
      {WithMethod(Spec("normal(sd=2)"), Method::kZiggurat), "normal(sd=2,method=ziggurat)"},
      {Uniform(), "uniform"},
      {Uniform(2, 3), "uniform(low=2,high=3)"},
      {Integers(INT64_MIN, INT64_MAX), "integers(low=-2^63,high=2^63-1)"},
      {Uint64(), "uint64"},
      {Bits(), "bits"},
      {Normal(), "normal"},
      {Normal(2, 3, Method::kBoxMuller), "normal(mean=2,sd=3,method=box_muller)"},
      {Exponential(2, Method::kZiggurat), "exponential(rate=2,method=ziggurat)"},
      {Gamma(2, 3, Method::kRejection), "gamma(shape=2,scale=3,method=rejection)"},
      {Erlang(2, 3), "erlang(shape=2,rate=3)"},
      {Lognormal(2, 3), "lognormal(meanlog=2,sdlog=3)"},
      {Weibull(2, 3), "weibull(shape=2,scale=3)"},
      {ChiSquare(2), "chi_square(df=2)"},
      {Beta(2, 3), "beta(a=2,b=3)"},
      {StudentT(2), "student_t(df=2)"},
      {FisherF(2, 3), "f(df1=2,df2=3)"},
      {Triangular(2, 3, 5), "triangular(low=2,mode=3,high=5)"},
      {Pert(2, 3, 5), "pert(low=2,mode=3,high=5)"},
      {Pert(2, 3, 5, 6), "pert(low=2,mode=3,high=5,weight=6)"},
      {Cauchy(2, 3), "cauchy(location=2,scale=3)"},
      {Laplace(2, 3), "laplace(location=2,scale=3)"},
      {Logistic(2, 3), "logistic(location=2,scale=3)"},
      {Gumbel(2, 3), "gumbel(location=2,scale=3)"},
      {Pareto(2, 3), "pareto(shape=2,scale=3)"},
      {Rayleigh(2), "rayleigh(scale=2)"},
      {Bernoulli(0.2), "bernoulli(p=0.2)"},
      {Binomial(3, 0.2), "binomial(n=3,p=0.2)"},
      {Poisson(0), "poisson(mean=0)"},
      {Geometric(0.2), "geometric(p=0.2)"},
      {Geometric(0.2, GeometricCount::kFailures), "geometric(p=0.2,count=failures)"},
      {NegativeBinomial(3, 0.2), "negative_binomial(n=3,p=0.2)"},
      {Hypergeometric(2, 3, 4), "hypergeometric(good=2,bad=3,draws=4)"},
      {Discrete({1, 2}, Method::kAlias), "discrete(weights=[1,2],method=alias)"},
      {Discrete({1, 2}, {0, 4}), "discrete(weights=[1,2],values=[0,4])"},
      {Empirical({1, 2}, EmpiricalMethod::kResample), "empirical(sample=[1,2],method=resample)"},
      {EmpiricalHistogram({1, 2, 3}, {4, 5}), "empirical(edges=[1,2,3],counts=[4,5])"},
      {EmpiricalCdf({2, 3}, {0, 1}), "empirical(x=[2,3],cdf=[0,1])"},
      {Truncated(Normal(), 2), "truncated(of=normal,low=2)"},
      {Truncated(Poisson(4), 2, 3), "truncated(of=poisson(mean=4),low=2,high=3)"},
      {Mixture({Normal(), Uniform()}, {2, 3}), "mixture(of=[normal,uniform],weights=[2,3])"},
      {Sum(Uniform(), 12), "sum(of=uniform,n=12)"},
      {Sum({Normal(), Spec("cauchy")}), "sum(of=[normal,cauchy])"},
      {Rejection({0, 1}, {0, 2}, Uniform(), 3),
       "rejection(x=[0,1],density=[0,2],envelope=uniform,bound=3)"},
      {BoxMullerPair(2, 3), "box_muller_pair(mean=2,sd=3)"},
      {MultivariateNormal({0, 1}, {2, 1, 1, 3}),
       "multivariate_normal(mean=[0,1],covariance=[[2,1],[1,3]])"},
      {Dirichlet({2, 3}), "dirichlet(alpha=[2,3])"},
      {Multinomial(4, {2, 3}), "multinomial(n=4,p=[2,3])"},
      {Permutation(4), "permutation(n=4)"},
      {SampleWithoutReplacement(4, 2), "sample(n=4,k=2)"},
      {Brownian({.times = {1, 2}, .method = PathMethod::kBridge}),
       "brownian(times=[1,2],method=bridge)"},
      {GeometricBrownian({.steps = 2}), "geometric_brownian(steps=2)"},
      {GeometricBrownian({.steps = 2, .time = 3, .start = 4, .drift = 5, .volatility = 6}),
       "geometric_brownian(steps=2,time=3,start=4,drift=5,volatility=6)"}};
  for (const auto& [message, text] : cases) {
    const core::Spec built = core::CanonicalLaw(mapping::ToSpec(message).value()).value();
    EXPECT_EQ(ToString(built),
              ToString(core::CanonicalLaw(core::ParseSpec("text", text).value()).value()));
    EXPECT_TRUE(core::MakeLaw(built).ok()) << text;
  }
}

TEST(Builders, LeaveAMethodThatALawLacksToBeRefused) {
  const core::Spec spec = mapping::ToSpec(WithMethod(Poisson(3), Method::kDirect)).value();
  EXPECT_FALSE(core::MakeLaw(spec).ok());
}

// "optional double", "repeated message" and so on.
std::string DeclaredType(const google::protobuf::FieldDescriptor& field) {
  const char* presence = field.has_presence() ? "optional " : "";
  return absl::StrCat(field.is_repeated() ? "repeated " : presence, field.type_name());
}

TEST(TypedMessages, HaveTheCataloguesLawsAndParameters) {
  using Kind = core::Parameter::Kind;
  const std::map<Kind, std::string> types = {
      {Kind::kReal, "optional double"},   {Kind::kReals, "repeated double"},
      {Kind::kInteger, "optional int64"}, {Kind::kIntegers, "repeated int64"},
      {Kind::kSpec, "optional message"},  {Kind::kSpecs, "repeated message"},
      {Kind::kChoice, "optional string"}};
  const auto& distribution = *v1::Distribution::descriptor();
  EXPECT_EQ(distribution.field_count(), std::ssize(core::Laws()) + 1) << "One more, for `spec`.";
  for (const core::LawEntry& entry : core::Laws()) {
    const auto* law = distribution.FindFieldByName(std::string(entry.name));
    ASSERT_NE(law, nullptr) << entry.name;
    EXPECT_EQ(law->message_type()->field_count(), std::ssize(entry.parameters)) << entry.name;
    for (const core::Parameter& parameter : entry.parameters) {
      const auto* field = law->message_type()->FindFieldByName(std::string(parameter.name));
      ASSERT_NE(field, nullptr) << entry.name << "." << parameter.name;
      EXPECT_EQ(DeclaredType(*field), types.at(parameter.kind)) << field->full_name();
    }
  }
}

}  // namespace
}  // namespace headwater
