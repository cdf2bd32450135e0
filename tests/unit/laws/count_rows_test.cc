// Counts by rows, at the edges and for vectors. tests/counts_proof checks the shortcuts' bounds.
#include <gtest/gtest.h>

#include "absl/strings/str_join.h"
#include "core/laws/catalogue.h"
#include "tests/unit/binary_engines/each_target.h"
#include "tests/unit/laws/law_testing.h"

namespace headwater::core {
namespace {

// The columns of some specs of one law, each of whose number parameters varies.
class SpecRows {
 public:
  explicit SpecRows(const std::vector<std::string>& specs) {
    const Spec first = ParseSpec("spec", specs[0]).value();
    const LawEntry& entry = *FindLaw(first.name).value();
    law = entry.vary(BindLaw(first).value(), {true, true, true}).value();
    rows.count = specs.size();
    for (size_t place = 0; place < entry.parameters.size(); ++place) {
      const Parameter& parameter = entry.parameters[place];
      for (const std::string& spec : specs) {
        Add(BindLaw(ParseSpec("spec", spec).value()).value(), parameter, place);
      }
      rows.reals[place] = reals_[place].data();
      rows.integers[place] = integers_[place].data();
    }
  }

  std::unique_ptr<RowLaw> law;
  Rows rows;

 private:
  void Add(const Arguments& row, const Parameter& parameter, size_t place) {
    using enum Parameter::Kind;
    if (parameter.kind == kReal) reals_[place].push_back(row.Real(parameter.name));
    if (parameter.kind == kInteger) integers_[place].push_back(row.Integer(parameter.name));
    if (parameter.kind == kReals) {
      for (const double item : row.Reals(parameter.name)) reals_[place].push_back(item);
    }
    if (parameter.kind == kIntegers) {
      for (const Int128 item : row.Integers(parameter.name)) integers_[place].push_back(item);
    }
  }

  std::array<std::vector<double>, 3> reals_;
  std::array<std::vector<int64_t>, 3> integers_;
};

void ExpectRowsToEqualTheirLaws(const std::vector<std::string>& some) {
  std::vector<std::string> specs;
  while (specs.size() < 100) specs.insert(specs.end(), some.begin(), some.end());
  SpecRows columns(specs);
  ASSERT_EQ(columns.law->Covered(columns.rows), specs.size());
  const size_t width = MakeLaw(specs[0]).value()->traits().Width();
  ParameterSource source;
  std::vector<double> uniforms(specs.size() * width);
  for (size_t i = 0; i < uniforms.size(); ++i) {
    const size_t round = i / width / some.size();
    uniforms[i] = round == 0 ? 0x1p-65 : round == 1 ? 1 - 0x1p-53 : source.TailUniform();
  }
  std::vector<int64_t> expected(uniforms.size());
  for (size_t i = 0; i < specs.size(); ++i) {
    MakeLaw(specs[i]).value()->Transform({.variates = 1,
                                          .uniforms = {&uniforms[i * width], width},
                                          .integers = {&expected[i * width], width}});
  }
  const auto check = [&](Path path) {
    std::vector<int64_t> found(uniforms.size());
    columns.law->Transform(
        columns.rows,
        {.variates = specs.size(), .uniforms = uniforms, .integers = found, .path = path});
    EXPECT_EQ(found, expected) << absl::StrJoin(some, " ");
  };
  check(Path::kScalar);
  ForEachTarget([&] { check(Path::kVector); });
}

TEST(CountRows, EqualTheirLawsAtTheEdgesOfTheirRanges) {
  const std::vector<std::vector<std::string>> groups = {
      {"poisson(mean=0)", "poisson(mean=5e-324)", "poisson(mean=12)", "poisson(mean=1e18)"},
      {"bernoulli(p=0)", "bernoulli(p=1)", "bernoulli(p=5e-324)"},
      {"binomial(n=0,p=0.5)", "binomial(n=0,p=1)", "binomial(n=7,p=0)", "binomial(n=2^62,p=1)",
       "binomial(n=2^62,p=5e-324)", "binomial(n=2^61,p=1e-18)", "binomial(n=2^62,p=0.5)",
       "binomial(n=2^56,p=0.9999999999999999)"},
      {"geometric(p=1)", "geometric(p=1e-16)", "geometric(p=0.5)"},
      {"negative_binomial(n=3,p=1)", "negative_binomial(n=5e-324,p=1e-16)",
       "negative_binomial(n=100,p=1e-16)", "negative_binomial(n=1e15,p=0.9999999999999999)"},
      {"negative_binomial(n=5e-324,p=0.5)", "negative_binomial(n=1e-14,p=1e-16)",
       "negative_binomial(n=99,p=0.5)", "negative_binomial(n=1e15,p=0.99999999999995)"},
      {"hypergeometric(good=0,bad=0,draws=0)", "hypergeometric(good=4,bad=5,draws=9)",
       "hypergeometric(good=2^61,bad=2^61,draws=2^61)",
       "hypergeometric(good=2^61,bad=2^61,draws=3)"},
      {"beta_binomial(n=0,a=1,b=1)", "beta_binomial(n=50,a=1e-100,b=1e-100)",
       "beta_binomial(n=1e15,a=1e-100,b=1e15)", "beta_binomial(n=1e15,a=1e15,b=1e-100)"},
      {"log_series(p=0)", "log_series(p=5e-324)", "log_series(p=0.9999999999999999)"},
      {"zipf(a=1.0000000000000002)", "zipf(a=1.01)", "zipf(a=52)", "zipf(a=1e15)"},
      {"multinomial(n=0,p=[1,1,1])", "multinomial(n=9,p=[0,2,0])", "multinomial(n=5000,p=[7,0,1])",
       "multinomial(n=2^62,p=[1e308,1e308,1e-300])", "multinomial(n=40,p=[5e-324,1e-323,0])"},
      {"multivariate_hypergeometric(counts=[0,0,0],draws=0)",
       "multivariate_hypergeometric(counts=[900,0,4000],draws=700)",
       "multivariate_hypergeometric(counts=[2^60,2^59,5],draws=2^60)"},
  };
  for (const std::vector<std::string>& specs : groups) ExpectRowsToEqualTheirLaws(specs);
}

TEST(CountRows, StopAtARowThatBreaksARule) {
  const std::vector<std::vector<std::string>> pairs = {
      {"negative_binomial(n=1e8,p=1e-9)", "negative_binomial(n=1e9,p=1e-10)"},
      {"hypergeometric(good=2,bad=3,draws=5)", "hypergeometric(good=2,bad=3,draws=6)"},
      {"multinomial(n=1,p=[0,1])", "multinomial(n=1,p=[0,0])"},
      {"multivariate_hypergeometric(counts=[2,3],draws=5)",
       "multivariate_hypergeometric(counts=[2,3],draws=6)"},
      {"multivariate_hypergeometric(counts=[2^61,0],draws=5)",
       "multivariate_hypergeometric(counts=[2^61,1],draws=5)"}};
  for (const std::vector<std::string>& specs : pairs) {
    SpecRows columns(specs);
    EXPECT_EQ(columns.law->Covered(columns.rows), 1U) << specs[1];
  }
}

TEST(CountRows, AdviseOnlyWhenManyNeedATable) {
  for (const bool wide : {false, true}) {
    SpecRows columns({wide ? "beta_binomial(n=1e6,a=2,b=5)" : "beta_binomial(n=1e3,a=2,b=5)"});
    columns.law->Covered(columns.rows);
    EXPECT_EQ(columns.law->Advice(), "");
    for (int i = 0; i < 1000; ++i) columns.law->Covered(columns.rows);
    EXPECT_EQ(columns.law->Advice().empty(), !wide);
  }
}

}  // namespace
}  // namespace headwater::core
