#include "core/spec/spec.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cfenv>

#include "core/laws/catalogue.h"
#include "core/streams/seed.h"

namespace headwater::core {
namespace {

std::string CanonicalOrError(const std::string& text) {
  absl::StatusOr<Spec> spec = ParseSpec("distribution", text);
  if (spec.ok()) spec = CanonicalLaw(*spec);
  return spec.ok() ? ToString(*spec) : std::string(spec.status().message());
}

TEST(Number, KeepsLargeIntegersExact) {
  for (const auto& [text, decimal] : std::vector<std::pair<const char*, const char*>>{
           {"9007199254740993", "9007199254740993"},
           {"2^64", "18446744073709551616"},
           {"2^61-1", "2305843009213693951"},
           {"-2^63", "-9223372036854775808"},
           {"10^3+7", "1007"},
           {"1e23", "100000000000000000000000"},
           {"1.50e1", "15"},
           {"+010", "10"},
           {"0xFFFFFFFFFFFFFFFF", "18446744073709551615"},
           {"-0.0", "0"}}) {
    EXPECT_EQ(Decimal(ParseNumber("x", text).value().whole.value()), decimal) << text;
  }
  EXPECT_FALSE(ParseNumber("x", "9007199254740992.5")->whole.has_value());
  EXPECT_EQ(ParseNumber("x", "2^-53")->real, 0x1p-53);
  EXPECT_EQ(ParseNumber("x", "0x1.8p-1")->real, 0.75);
}

TEST(Number, RefusesAllElse) {
  for (const char* text : {"", "-", "--1", "+-1", "1e", "1e999", "1e-999", "1.2.3", "2^", "^2",
                           "2^999", "2^3^4", "2^3-", "0x", "1,5", "12a", "1 2", "3^-1"}) {
    EXPECT_FALSE(ParseNumber("x", text).ok()) << text;
  }
}

TEST(Number, IgnoresTheHostsRoundingMode) {
  std::fesetround(FE_DOWNWARD);
  const Number tenth = ParseNumber("x", "0.1").value();
  const Number large = ParseNumber("x", "2^64-1").value();
  EXPECT_EQ(std::fegetround(), FE_DOWNWARD);
  std::fesetround(FE_TONEAREST);
  EXPECT_EQ(tenth.real, 0.1);
  EXPECT_EQ(large.real, 0x1p64);
}

TEST(Spec, EqualMeaningsHaveEqualText) {
  EXPECT_EQ(CanonicalOrError(" normal ( sd = 1.0 , mean = -0 , method = inversion ) "), "normal");
  EXPECT_EQ(CanonicalOrError("truncated(high=inf,low=1e1,of=normal(sd=2.50))"),
            "truncated(of=normal(sd=2.5),low=10)");
  EXPECT_EQ(CanonicalOrError("multivariate_normal(mean=[0,0],covariance=[[2,1],[1,2]])"),
            "multivariate_normal(mean=[0,0],covariance=[2,1,1,2])");
  EXPECT_EQ(
      Seed::Make("a", {.engine = "lcg(m=2^31-1,c=0,a=16807)", .value = "007"})->Fingerprint(),
      Seed::Make("b", {.engine = "lcg(a=16807,m=2147483647,c=0)", .value = "7"})->Fingerprint());
}

TEST(Spec, RefusalsNameTheFieldAndTheCause) {
  std::string deep = "normal";
  for (int i = 0; i < kMaxSpecDepth; ++i) deep = absl::StrCat("truncated(of=", deep, ")");
  std::string wide = "discrete(weights=[1";
  for (size_t i = 0; i < kMaxSpecNumbers; ++i) wide += ",1";
  for (const auto& [text, words] : std::vector<std::pair<std::string, const char*>>{
           {"", "expected a name at character 1"},
           {"normal(sd=1", "expected ',' or ')' at character 12"},
           {"normal)", "expected the end"},
           {"normal(sd=)", "expected a value"},
           {"normal(sd=1,sd=2)", "normal.sd: is given more than once"},
           {"normal(sd=[1])", "normal.sd: must be"},
           {"normal(sd=nan)", "normal.sd: must be"},
           {"normal(mean=-inf)", "normal.mean: must be"},
           {"normal(method=polar)", "one of inversion"},
           {"Normal", "did you mean 'normal'"},
           {"t(df=3)", "did you mean 'student_t'"},
           {"binomial(n=2.5,p=0.5)", "binomial.n: must be an integer"},
           {"discrete(weights=[1,-1])", "(item 2)"},
           {"discrete(weights=[])", "got a list of 0"},
           {"multivariate_normal(covariance=[[1,0],[1]])", "row 2 must have 2 numbers"},
           {deep, "may nest 8 deep"},
           {wide + "])", "450000 numbers at most"}}) {
    EXPECT_THAT(CanonicalOrError(text), ::testing::HasSubstr(words)) << text.substr(0, 60);
  }
}

TEST(Seed, RefusesBadDefinitions) {
  for (const auto& [definition, words] : std::vector<std::pair<SeedDefinition, const char*>>{
           {{.engine = "philox"}, "did you mean 'philox4x"},
           {{.value = "1.5"}, "seed: must be a decimal integer"},
           {{.value = std::string(78, '9')}, "below 2^256"},
           {{.value = "1", .state = {1, 2}}, "not both"},
           {{.state = {1, 2, 3}}, "state: philox4x32 takes 2 key words"},
           {{.engine = "philox4x32", .like = "numpy"}, "pcg64"},
           {{.like = "julia"}, "like: must be one of"},
           {{.like = "r"}, "give a value with --seed"},
           {{.spacing = "1000"}, "spacing: must be left out"},
           {{.engine = "minstd", .spacing = "0"}, "from 1 to 2^64"}}) {
    EXPECT_THAT(Seed::Make("a", definition).status().ToString(), ::testing::HasSubstr(words));
  }
}

}  // namespace
}  // namespace headwater::core
