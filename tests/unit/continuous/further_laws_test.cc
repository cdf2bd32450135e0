// The laws of further_oracle.h, `affine`, and the lognormal by its moments.
#include <gmock/gmock.h>

#include <cfloat>
#include <cmath>
#include <map>
#include <numbers>

#include "core/laws/continuous/continuous_law.h"
#include "core/reference_cdf/model.h"
#include "core/reference_cdf/reference_cdf.h"
#include "tests/unit/continuous/further_oracle.h"
#include "tests/unit/continuous/support.h"

namespace headwater::core {
namespace {

struct KnownEnds {
  const char* spec;
  double first;  // At 2^-53.
  double last;   // At 1 - 2^-53.
};

// From mpmath 1.4.1 at 50 digits.
constexpr KnownEnds kKnownEnds[] = {
    {"log_logistic(shape=3,scale=2)", 9.612434767874704066e-6, 416127.6613671516677},
    {"johnson_su(gamma=1,delta=2,location=3,scale=4)", -196.8995860857927452, 76.49192106568248572},
    {"johnson_sb(gamma=1,delta=2,location=3,scale=4)", 3.039619730984922358, 6.89410468689096895},
    {"gev(shape=0.25,location=1,scale=2)", -3.750514118770766174, 77928.87748881832675},
    {"gpd(shape=-0.25,scale=2)", 2.220446049250313173e-16, 7.999178812094478794},
    {"lognormal(mean=6,sd=2)", 0.3962628631221125644, 81.76390728296837548},
    {"affine(of=gumbel,shift=1,scale=-2)", -72.47360113935420269, 8.207557985940915014},
    {"inverse_gamma(shape=3,scale=2)", 0.04582795780910392288, 229003.3773473956558},
    {"beta_prime(a=2,b=5,scale=3)", 8.161702170701380851e-9, 6659.494449637224469},
    {"inverse_gaussian(mean=2,shape=3)", 0.04184562136565818141, 85.63070149039867884},
    {"noncentral_chi_square(df=3,noncentrality=5)", 2.957229876616474103e-10, 113.040833026453269},
    {"noncentral_chi_square(df=1,noncentrality=500)", 200.2548658499957091, 934.538101798904509},
    {"noncentral_chi_square(df=1,noncentrality=1e6)", 983648.3241806216764, 1016486.468787027224},
    {"noncentral_chi_square(df=1,noncentrality=1e15)", 999999480783411.9454, 1000000519216722.848},
    {"noncentral_f(df1=5,df2=10,noncentrality=3)", 4.281862444513248078e-7, 7606.952261679780271},
    {"noncentral_f(df1=1,df2=2,noncentrality=1e9)", 27220659.17606902833, 9.007199263748190755e+24},
    {"skew_normal(shape=4)", -1.88058786190599749, 8.292361075813595538},
    {"von_mises(mean=0,kappa=50)", -1.243110782756759646, 1.243110782756759646},
};

TEST(FurtherLaws, MatchMpmathAtBothEnds) {
  for (const auto& [spec, first, last] : kKnownEnds) {
    EXPECT_NEAR(QuantileOf(spec, 0x1p-53) / first, 1, 2e-14) << spec;
    EXPECT_NEAR(QuantileOf(spec, 1 - 0x1p-53) / last, 1, 2e-14) << spec;
  }
}

TEST(FurtherLaws, TheirReferenceTailsMatchMpmath) {
  for (const auto& [spec, first, last] : kKnownEnds) {
    const ReferenceCdf cdf = ReferenceCdf::Make(spec).value();
    // Where the law is narrow, the rounding of x is most of the error.
    const double allowed = 1e-9 + 1e-14 * std::abs(last) / (last - first);
    EXPECT_NEAR(cdf.AtMost(first) * 0x1p53, 1, allowed) << spec;
    EXPECT_NEAR(cdf.Above(last) * 0x1p53, 1, allowed) << spec;
  }
}

TEST(FurtherLaws, BothDensitiesAreTheSlopeOfTheQuantile) {
  for (const auto& [spec, first, last] : kKnownEnds) {
    const auto law = std::dynamic_pointer_cast<const ContinuousLaw>(LawOf(spec));
    const reference::Model model = reference::MakeModel(ParseSpec("law", spec).value()).value();
    for (const double u : {0.2, 0.9}) {
      const double x = law->Quantile(u);
      const double density = 2e-4 / (law->Quantile(u + 1e-4) - law->Quantile(u - 1e-4));
      EXPECT_NEAR(law->Density(x) / density, 1, 1e-4) << spec;
      EXPECT_NEAR(LogDensityAt(model, x), std::log(density), 1e-4) << spec;
    }
  }
}

// Over the ranges that docs/distributions.md gives, except that the oracle is slow for a large
// noncentrality.
std::vector<Oracle> RandomFurtherLaws(Dice& dice, double location) {
  const auto shape = [&] { return dice.Magnitude(1e-3, 1e6); };
  const auto df = [&] { return dice.Magnitude(0.01, 1e6); };
  const auto sign = [&] { return dice.Between(-1, 1) < 0 ? -1 : 1; };
  const double scale = dice.Magnitude(1e-6, 1e6);
  const double bend = dice.Magnitude(1e-6, 1e3);
  const double slant = shape();
  return {FurtherOracleOf("log_logistic", {shape(), scale}),
          FurtherOracleOf("inverse_gamma", {shape(), scale}),
          FurtherOracleOf("beta_prime", {shape(), shape(), scale}),
          FurtherOracleOf("inverse_gaussian", {scale, scale * dice.Magnitude(1e-6, 1e6)}),
          FurtherOracleOf("von_mises", {location, shape()}),
          FurtherOracleOf("skew_normal", {sign() * slant, location, scale}),
          FurtherOracleOf("johnson_su", {dice.Between(-10, 10), shape(), location, scale}),
          FurtherOracleOf("johnson_sb", {dice.Between(-10, 10), shape(), location, scale}),
          FurtherOracleOf("gev", {sign() * bend, location, scale}),
          FurtherOracleOf("gpd", {sign() * bend, location, scale}),
          FurtherOracleOf("noncentral_chi_square", {df(), dice.Magnitude(1e-3, 100)}),
          FurtherOracleOf("noncentral_f", {df(), df(), dice.Magnitude(1e-3, 100)})};
}

void ExpectWithinPromise(const Oracle& oracle, const std::vector<double>& uniforms) {
  const std::vector<double> values = ValuesAt(*LawOf(oracle.spec), uniforms);
  for (size_t i = 0; i < uniforms.size(); ++i) {
    ASSERT_LE(ShareOfPromisedError(oracle, uniforms[i], values[i]), 1)
        << oracle.spec << " at " << std::hexfloat << uniforms[i] << " gave " << values[i];
  }
}

TEST(FurtherLaws, AreAccurateOnRandomParameters) {
  Dice dice(1);
  for (int round = 0; round < 12; ++round) {
    for (const Oracle& oracle : RandomFurtherLaws(dice, round % 2 * dice.Between(-10, 10))) {
      ExpectWithinPromise(oracle, dice.Uniforms(3));
    }
  }
}

TEST(FurtherLaws, AreAccurateWhenCut) {
  struct Cut {
    const char* name;
    std::vector<double> parameters;
    double low;
    double high;
  };
  Dice dice(2);
  for (const auto& [name, parameters, low, high] :
       std::vector<Cut>{{"log_logistic", {3, 2}, 1e30, HUGE_VAL},
                        {"inverse_gamma", {3, 2}, 0, 1e-3},
                        {"beta_prime", {2, 5, 3}, 1, 4},
                        {"inverse_gaussian", {2, 3}, 100, 120},
                        {"von_mises", {1, 30}, 3, 9},
                        {"skew_normal", {4, 1, 2}, -HUGE_VAL, -3},
                        {"johnson_su", {1, 2, 3, 4}, 1e4, HUGE_VAL},
                        {"johnson_sb", {1, 2, 3, 4}, 3.5, 6.9},
                        {"gev", {0.25, 1, 2}, 1e100, HUGE_VAL},
                        {"gev", {-0.25, 1, 2}, -20, 20},
                        {"gpd", {0, 1, 2}, 0, 3},
                        {"noncentral_chi_square", {3, 5}, 400, 410},
                        {"noncentral_chi_square", {0.1, 30}, 0, 0.01},
                        {"noncentral_f", {5, 10, 3}, 1e20, HUGE_VAL}}) {
    ExpectWithinPromise(TruncatedOracle(FurtherOracleOf(name, parameters), low, high),
                        dice.Uniforms(2));
  }
}

TEST(FurtherLaws, LimitsAreTheSimplerLaws) {
  for (const auto& [spec, simpler] : std::vector<std::pair<const char*, const char*>>{
           {"gev(shape=0,location=1,scale=3)", "gumbel(location=1,scale=3)"},
           {"gev(shape=-1e-310)", "gumbel"},
           {"gpd(shape=0,scale=4)", "exponential(rate=0.25)"},
           {"noncentral_chi_square(df=2.5,noncentrality=0)", "chi_square(df=2.5)"},
           {"noncentral_f(df1=2,df2=7,noncentrality=0)", "f(df1=2,df2=7)"},
           {"skew_normal(shape=0,location=1,scale=3)", "normal(mean=1,sd=3)"},
           {"affine(of=normal,shift=1,scale=-3)", "normal(mean=1,sd=3)"},
           {"affine(of=normal(method=ziggurat),shift=1,scale=3)",
            "normal(mean=1,sd=3,method=ziggurat)"}}) {
    EXPECT_TRUE(SameBits(Draw(spec, 500), Draw(simpler, 500))) << spec;
  }
  EXPECT_NEAR(QuantileOf("von_mises(mean=1,kappa=0)", 0.75), 1 + std::numbers::pi / 2, 1e-14);
  for (const char* point :
       {"gev(shape=1,location=3,scale=0)", "johnson_sb(gamma=1,delta=1,location=3,scale=0)",
        "skew_normal(shape=1,location=3,scale=0)", "lognormal(mean=3,sd=0)",
        "affine(of=cauchy,shift=3,scale=0)", "affine(of=normal(mean=1,sd=0),shift=1,scale=2)"}) {
    EXPECT_THAT(Draw(point, 5), testing::Each(3)) << point;
  }
}

TEST(FurtherLaws, AffineMirrorsCutsAndKeepsSaturation) {
  EXPECT_NEAR(QuantileOf("affine(of=empirical(sample=[0,4]),shift=1,scale=-2)", 0.25), -5, 1e-14);
  EXPECT_NEAR(QuantileOf("affine(of=uniform,shift=1,scale=-2)", 0.25), -0.5, 1e-14);
  EXPECT_NEAR(QuantileOf("truncated(of=affine(of=exponential,shift=1,scale=-2),high=-99)", 0.25),
              -99 - 2 * std::log(4), 1e-12);
  EXPECT_NEAR(QuantileOf("affine(of=sum(of=uniform),scale=-2)", 0.25), -1.5, 1e-14);
  EXPECT_EQ(QuantileOf("affine(of=pareto(shape=0.001),scale=0.5)", 0.9), DBL_MAX);
}

// The monitor would take such a pile for a fault of the stream.
TEST(FurtherLaws, HaveNoReferenceWhereRoundingPilesValuesUp) {
  for (const char* spec :
       {"affine(of=beta(a=0.01,b=0.01),shift=-1)", "affine(of=gamma(shape=0.001),scale=1e100)",
        "johnson_sb(gamma=0,delta=0.01,location=-1)"}) {
    EXPECT_TRUE(absl::IsUnimplemented(ReferenceCdf::Make(spec).status())) << spec;
  }
  EXPECT_TRUE(ReferenceCdf::Make("affine(of=gamma(shape=0.001),shift=1,scale=2)").ok());
}

TEST(FurtherLaws, RefusalsNameTheField) {
  for (const auto& [spec, field] : std::vector<std::pair<const char*, const char*>>{
           {"lognormal(mean=2)", "lognormal.mean"},
           {"lognormal(meanlog=1,sd=2)", "lognormal.sd"},
           {"lognormal(mean=2,sd=1,sdlog=3)", "lognormal.mean"},
           {"inverse_gaussian(mean=1,shape=1e101)", "inverse_gaussian.shape"},
           {"johnson_sb(gamma=0,delta=1,location=1e308,scale=1e308)", "johnson_sb.scale"},
           {"affine(of=poisson(mean=3))", "affine.of"},
           {"affine(of=next_arrival(edges=[0,1],rates=[1]))", "affine.of"},
           {"affine(of=uniform(high=10),scale=1e308)", "affine.scale"},
           {"truncated(of=affine(of=gumbel,scale=-1),low=1e6)", "truncated.low"},
           {"truncated(of=gpd(shape=-0.5),low=2)", "truncated.low"}}) {
    EXPECT_THAT(std::string(MakeLaw(spec).status().message()), testing::StartsWith(field)) << spec;
  }
}

// Each row takes one of each parameter's numbers.
void ExpectRowsAsSingleDraws(const char* text,
                             const std::map<std::string, std::vector<double>>& choices) {
  SCOPED_TRACE(text);
  const Spec first = ParseSpec("law", text).value();
  const LawEntry& entry = *FindLaw(first.name).value();
  Dice dice(3);
  const std::vector<double> uniforms = dice.Uniforms(15);
  std::vector<std::vector<double>> columns(entry.parameters.size());
  std::vector<double> alone;
  Varying varying = {};
  Rows rows = {.count = uniforms.size()};
  for (const double u : uniforms) {
    Spec spec = first;
    for (size_t place = 0; place < columns.size(); ++place) {
      const auto found = choices.find(std::string(entry.parameters[place].name));
      if (found == choices.end()) continue;
      const auto& [name, numbers] = *found;
      columns[place].push_back(
          numbers[static_cast<size_t>(dice.Between(0, static_cast<double>(numbers.size())))]);
      varying[place] = true;
      rows.reals[place] = columns[place].data();
      std::erase_if(spec.arguments, [&](const Argument& one) { return one.name == found->first; });
      spec.arguments.push_back({name, Number::OfReal(columns[place].back())});
    }
    alone.push_back(ValuesAt(*MakeLaw(spec).value(), {u}, Path::kScalar).front());
  }
  const std::unique_ptr<RowLaw> law = entry.vary(BindLaw(first).value(), varying).value();
  ASSERT_EQ(law->Covered(rows), rows.count);
  const auto check = [&](Path path) {
    std::vector<double> together(rows.count);
    law->Transform(rows,
                   {.variates = rows.count, .uniforms = uniforms, .reals = together, .path = path});
    EXPECT_TRUE(SameBits(together, alone));
  };
  check(Path::kScalar);
  OnEveryTarget([&] { check(Path::kVector); });
}

TEST(FurtherLaws, RowsEqualSingleDraws) {
  const std::vector<double> locations = {0, -3.3, 1e9};
  const std::vector<double> scales = {0, 1, 0.7, 1e-310, 1e270};
  for (const char* spec : {"gev(shape=1)", "gpd(shape=1)"}) {
    ExpectRowsAsSingleDraws(
        spec,
        {{"shape", {0, 1e-310, 0.3, -0.3, 40, -40}}, {"location", locations}, {"scale", scales}});
  }
  for (const char* spec : {"johnson_su(gamma=1,delta=1)", "johnson_sb(gamma=1,delta=1)"}) {
    ExpectRowsAsSingleDraws(spec, {{"gamma", {0, -2, 3}},
                                   {"delta", {0.02, 1.3, 1e9}},
                                   {"location", locations},
                                   {"scale", scales}});
  }
  for (const char* spec : {"affine(of=student_t(df=0.01))", "affine(of=uniform)",
                           "affine(of=empirical(sample=[1,2,7]))"}) {
    ExpectRowsAsSingleDraws(spec, {{"shift", locations}, {"scale", {0, 1, -0.7, 1e270}}});
  }
  ExpectRowsAsSingleDraws("log_logistic(shape=1)", {{"shape", {1e-3, 3}}, {"scale", scales}});
  ExpectRowsAsSingleDraws("inverse_gamma(shape=0.125)", {{"scale", scales}});
  ExpectRowsAsSingleDraws("beta_prime(a=2,b=3,scale=5)", {{"scale", scales}});
  ExpectRowsAsSingleDraws("skew_normal(shape=3)", {{"location", locations}, {"scale", scales}});
  ExpectRowsAsSingleDraws("von_mises(mean=1,kappa=2)", {{"mean", locations}});
  ExpectRowsAsSingleDraws("lognormal(mean=1,sd=1)", {{"mean", {1e-300, 2, 1e300}}, {"sd", scales}});
  for (const char* spec : {"next_arrival(edges=[1,2,4,9],rates=[3,0,0.2])",
                           "next_arrival(edges=[1,2,4,9],rates=[3,0,0.2],repeat=true)"}) {
    ExpectRowsAsSingleDraws(spec,
                            {{"after", {-HUGE_VAL, 0, 1.5, 2, 8.9, 9, 1e6, 1e300, HUGE_VAL}}});
  }
}

}  // namespace
}  // namespace headwater::core
