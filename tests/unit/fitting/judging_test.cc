#include <algorithm>

#include "tests/unit/fitting/samples.h"

namespace headwater::fitting {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

// P-values that took the estimates as given would be at most 0.2 in under 2% of samples.
TEST(Goodness, PValuesAllowForTheEstimates) {
  struct Case {
    const char* law;
    const char* spec;
    size_t size;
    double parts;  // Of a unit, if the values are rounded.
  };
  constexpr int kSamples = 200;
  for (const auto& [law, spec, size, parts] :
       {Case{"normal", "normal", 15, 0}, Case{"uniform", "uniform", 30, 0},
        Case{"exponential", "exponential", 600, 0}, Case{"normal", "normal(sd=0.5)", 100, 10},
        Case{"poisson", "poisson(mean=2)", 60, 0}}) {
    int low = 0;
    for (int number = 0; number < kSamples; ++number) {
      const Values values = Drawn(spec, size, number);
      low += FitOf(parts > 0 ? RoundedTo(parts, values) : values, law).p_value <= 0.2 ? 1 : 0;
    }
    EXPECT_NEAR(low, 0.2 * kSamples, 4 * std::sqrt(0.16 * kSamples)) << spec;
  }
}

Report QuickReport(const Values& values) {
  return FitSample(values, {.only = {"normal", "gamma", "exponential", "poisson"}}).value();
}

TEST(Warnings, NameAutocorrelationAndDrift) {
  const Values sound = Drawn("normal(mean=10)", 400);
  EXPECT_THAT(QuickReport(sound).warnings, Not(Contains(HasSubstr("the sample"))));
  Values echoing = sound;
  Values rising = sound;
  Values widening = sound;
  for (size_t i = 1; i < sound.size(); ++i) {
    const double time = static_cast<double>(i) / 400;
    echoing[i] += sound[i - 1] - 10;
    rising[i] += 1.5 * time;
    widening[i] += 4 * time * (sound[i] - 10);
  }
  EXPECT_THAT(QuickReport(echoing).warnings, Contains(HasSubstr("at lag 1,")));
  EXPECT_THAT(QuickReport(rising).warnings, Contains(HasSubstr("drifts upwards")));
  EXPECT_THAT(QuickReport(widening).warnings, Contains(HasSubstr("drifts in spread")));
  std::ranges::sort(rising);
  EXPECT_THAT(QuickReport(rising).warnings, Contains(HasSubstr("sorted")));
}

TEST(Warnings, AreRareAmongRareEvents) {
  int warned = 0;
  for (int number = 0; number < 300; ++number) {
    const Report report =
        FitSample(Drawn("bernoulli(p=0.02)", 1000, number), {.only = {"integers"}}).value();
    warned += ::testing::Value(report.warnings, Contains(HasSubstr("autocorrelated"))) ? 1 : 0;
  }
  EXPECT_LE(warned, 8);  // 1.5 are due at most.
}

TEST(AwkwardSamples, NoLawShrinksOntoTies) {
  Values values = Drawn("normal", 150);
  std::fill_n(values.begin(), 90, 0.3);
  EXPECT_THAT(FitSample(values, {.only = {"cauchy", "johnson_su"}})->fits, IsEmpty());
}

TEST(Warnings, NameOneImpossibleValue) {
  Values values = Drawn("exponential", 20000);
  values[7] = 30;
  const Report report = FitSample(values, {.only = {"exponential"}}).value();
  EXPECT_THAT(report.warnings, Contains(HasSubstr("30 is too far out")));
}

TEST(Warnings, SayWhenTheBestLawEndsAtTheSample) {
  const Report report =
      FitSample(Values{6, 9, 7, 12, 8, 10, 11, 7, 13, 9}, {.only = {"integers", "poisson"}})
          .value();
  EXPECT_THAT(report.warnings, Contains(HasSubstr("unless that end is real, prefer poisson")));
}

TEST(AwkwardSamples, AreRefusedWithAReason) {
  const auto refusal = [](const Values& values, const Options& options = {}) {
    return FitSample(values, options).status().ToString();
  };
  EXPECT_THAT(refusal({}), HasSubstr("too few"));
  EXPECT_THAT(refusal({1, 2, 3, 4}), HasSubstr("from 5"));
  EXPECT_THAT(refusal(Values(9, 2.5)), HasSubstr("constant"));
  EXPECT_THAT(refusal({1, 2, NAN, 4, 5}), HasSubstr("value 3 is nan"));
  EXPECT_THAT(refusal({1, 2, 3.5, 4, 5}, {.kind = "counts"}), HasSubstr("value 3 is 3.5"));
  EXPECT_THAT(refusal({1, 2, 3.5, 4, 5}, {.only = {"poisson"}}), HasSubstr("continuous"));
  EXPECT_THAT(refusal({1, 2, 3, 4, 5}, {.only = {"gama"}}), HasSubstr("did you mean 'gamma'"));
}

TEST(AwkwardSamples, RoundedZerosAreSmallValuesAndExactOnesAreNot) {
  const Values exact = Drawn("gamma(shape=1.5)", 3000);
  const Values rounded = RoundedTo(10, exact);
  ASSERT_THAT(rounded, Contains(0));
  const Fit fit = FitOf(rounded, "gamma");
  EXPECT_NEAR(fit.parameters[0].value, FitOf(exact, "gamma").parameters[0].value, 0.03);
  EXPECT_NEAR(QuickReport(RoundedTo(60, exact)).resolution, 1.0 / 60, 1e-12);

  Values idle = exact;
  for (size_t i = 0; i < idle.size(); ++i) idle[i] = exact[(i + 1) % idle.size()] > 2 ? 0 : idle[i];
  const Report report = QuickReport(idle);
  EXPECT_EQ(report.skipped.at(0).reason, "takes no zeros");
  EXPECT_THAT(report.warnings, Contains(HasSubstr("tied at 0")));
  EXPECT_THAT(report.empirical, Not(IsEmpty()));
}

TEST(AwkwardSamples, WholeNumbersAreCountsUnlessOnlyAMeasurementFits) {
  EXPECT_EQ(FitSample(Drawn("integers(low=0,high=1)", 100))->kind, "counts");
  const Report seconds = QuickReport(RoundedTo(1, Drawn("normal(mean=-20,sd=50)", 300)));
  EXPECT_EQ(seconds.kind, "continuous");
  EXPECT_EQ(seconds.fits.at(0).law, "normal");
}

TEST(AwkwardSamples, GetAnEmpiricalLawThatCanBeDrawn) {
  for (const char* spec :
       {"discrete(weights=[5,1,5],values=[0,7,9])", "discrete(weights=[1,1],values=[0.5,2.25])",
        "truncated(of=cauchy,low=-30,high=30)"}) {
    Values values = Drawn(spec, 5000);
    Values again = Drawn(QuickReport(values).empirical, 5000, 1);
    std::ranges::sort(values);
    std::ranges::sort(again);
    for (const size_t rank : {1500, 3500}) EXPECT_NEAR(again[rank], values[rank], 0.2) << spec;
  }
}

TEST(AwkwardSamples, OfAnyMagnitudeGiveFiniteFiguresAndTheSameReportTwice) {
  for (const Values& values :
       {Values{1e-300, 3e-300, 2e-300, 7e-300, 4e-300}, Values{-1e300, 1e300, 0, 5e299, 1},
        Values{1, 1 + 0x1p-52, 1 + 0x1p-51, 1, 1 + 0x1p-50}, Values{0, 0, 0, 0, 1e15},
        Values{1e-200, 1e-9, 1, 1e9, 1e200}}) {
    const Report report = FitSample(values).value();
    for (const Fit& fit : report.fits) {
      EXPECT_TRUE(std::isfinite(fit.aic) && fit.p_value >= 0 && fit.p_value <= 1) << fit.spec;
    }
    EXPECT_EQ(ReportAsJson(report), ReportAsJson(FitSample(values).value()));
  }
}

}  // namespace
}  // namespace headwater::fitting
