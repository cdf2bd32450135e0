#include "client/cli/judging/judgement.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "client/cli/judging/resolution.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace headwater::cli {
namespace {

// Finer decimals are taken as exact: no test looks beyond 32 bits of a value with no grid.
constexpr double kFinestNoticedStep = 1e-13;

// The least and the greatest probability of a step around one of the first values.
std::pair<double, double> StepProbabilities(const Judgement& judgement, double step) {
  const core::ReferenceCdf& cdf = judgement.hypothesis.cdf;
  const std::span<const double> values = judgement.sample.values;
  std::pair<double, double> range = {1, 0};
  for (const double x : values.first(std::min<size_t>(values.size(), 1000))) {
    const double mass = cdf.AtMost(x + step / 2) - cdf.AtMost(x - step / 2);
    range = {std::min(range.first, mass), std::max(range.second, mass)};
  }
  return range;
}

core::Rounding ChooseRounding(Judgement& judgement) {
  const Hypothesis& hypothesis = judgement.hypothesis;
  sample_file::Sample& sample = judgement.sample;
  if (hypothesis.resolution) {
    return {.float32 = sample.float32, .step = *hypothesis.resolution, .down = hypothesis.cut_off};
  }
  if (hypothesis.cdf.support().discrete) {
    // Only long decimals can be a rounded form of the law's values, as 0.333333 is of a third.
    if (sample.significant_digits < 6 || sample.step >= 1) return {.float32 = sample.float32};
    return {.step = sample.step, .significant_digits = sample.significant_digits};
  }
  core::Rounding rounding = FindRounding(sample);
  rounding.down = hypothesis.cut_off;
  if (rounding.step > 0 && StepProbabilities(judgement, rounding.step).first > 0.25) {
    sample.notes.push_back(absl::StrFormat(
        "took the values as exact, since rounding to %g would leave next to nothing of this law; "
        "give --resolution to allow for it",
        rounding.step));
    return {};
  }
  return rounding;
}

absl::Status CheckSupport(const Judgement& judgement, const core::Rounding& rounding) {
  const core::ReferenceCdf& cdf = judgement.hypothesis.cdf;
  const core::Support support = cdf.support();
  const bool plain = judgement.hypothesis.law == "uniform";
  const std::vector<double>& values = judgement.sample.values;
  const auto between_ends = [&](double x) {
    return !support.discrete && x >= support.low && x <= support.high;
  };
  // Digits may have carried a value into a gap even where the tests take it as exact.
  const core::Rounding written =
      judgement.hypothesis.resolution
          ? rounding
          : core::Rounding{.step = judgement.sample.step, .down = judgement.hypothesis.cut_off};
  const auto outside = std::ranges::find_if(values, [&](double x) {
    if (!between_ends(x)) return plain || !cdf.Allows(x, rounding);
    return !plain && !cdf.Allows(x) && !cdf.Allows(x, rounding) && !cdf.Allows(x, written);
  });
  if (outside == values.end()) return absl::OkStatus();
  const std::string extent =
      between_ends(*outside)
          ? "has a gap there"
          : absl::StrCat(support.discrete ? "takes only certain values" : "runs", " from ",
                         core::Shortest(support.low), " to ", core::Shortest(support.high));
  return core::Invalid(judgement.sample.Where(static_cast<size_t>(outside - values.begin())),
                       core::Shortest(*outside), " is outside the support of ",
                       judgement.hypothesis.law.substr(0, 200), ", which ", extent,
                       plain ? "; name the law with --dist, or find one with `headwater fit`" : "");
}

// The step of a grid of uniforms that the battery can allow for by itself, which keeps the
// statistics of small samples as a textbook has them. Unset if the values must be transformed.
std::optional<double> GridOfUniforms(const Judgement& judgement, const core::Rounding& rounding) {
  const Hypothesis& hypothesis = judgement.hypothesis;
  if (hypothesis.law != "uniform") return std::nullopt;
  if (hypothesis.resolution) return hypothesis.resolution;
  const double binary = FindBinaryGrid(judgement.sample);
  if (rounding.float32) return std::max(binary, 0x1p-24);
  const int digits = rounding.significant_digits;
  const double step = std::max({binary, rounding.step, digits > 0 ? std::pow(10.0, -digits) : 0});
  // With significant digits, small values lie on a finer grid than large ones.
  const bool even = step == binary || step < 1.5 * rounding.step;
  if (!even && step * static_cast<double>(judgement.sample.values.size()) > 0.25)
    return std::nullopt;
  return step < kFinestNoticedStep ? 0 : step;
}

// Fills in the uniforms, and returns their log odds.
std::vector<double> Transform(Judgement& judgement, const core::Rounding& rounding) {
  const core::ReferenceCdf& cdf = judgement.hypothesis.cdf;
  const std::vector<double>& values = judgement.sample.values;
  judgement.uniforms.resize(values.size());
  // A small sample's own noise hides its rounding, and its statistics should equal other tools'.
  const bool as_written =
      values.size() < 64 && rounding.step > 0 && !cdf.support().discrete &&
      StepProbabilities(judgement, rounding.step).second < 0.02 &&
      std::ranges::all_of(values, [&](double x) { return cdf.Below(x) > 0 && cdf.Above(x) > 0; });
  std::vector<double> log_odds(values.size());
  cdf.ToUniforms(values, as_written ? core::Rounding{} : rounding, judgement.hypothesis.key,
                 judgement.uniforms, log_odds);
  return log_odds;
}

void NoteAllowance(Judgement& judgement, const core::Rounding& rounding) {
  const double step = judgement.step;
  std::string allowance;
  if (judgement.hypothesis.resolution || judgement.hypothesis.cdf.support().discrete) return;
  if (rounding.float32 && step <= 0x1p-24) {
    allowance = "rounding to float32";
  } else if (step >= kFinestNoticedStep) {
    int exponent = 0;
    allowance = std::frexp(step, &exponent) == 0.5 && step < 1
                    ? absl::StrCat("a resolution of ", 1 - exponent, " bits")
                    : absl::StrFormat("a resolution of %g", step);
  } else {
    return;
  }
  judgement.sample.notes.push_back(
      absl::StrCat("allowed for ", allowance, "; --resolution 0 takes the values as exact"));
}

}  // namespace

absl::string_view Judgement::VerdictOn(size_t result) const {
  const statistics::Result& outcome = results[result];
  if (!outcome.ran()) return "skipped";
  if (std::ranges::count(summary.rejections, result) != 0) return "reject";
  if (statistics::FamilyOf(outcome) == "Linearity" && outcome.p_value <= summary.threshold) {
    return "linear";
  }
  return outcome.p_value <= hypothesis.options.alpha ? "low" : "pass";
}

absl::StatusOr<Judgement> Judge(sample_file::Sample sample, Hypothesis hypothesis) {
  Judgement judgement{std::move(hypothesis), std::move(sample)};
  const core::Rounding rounding = ChooseRounding(judgement);
  HW_RETURN_IF_ERROR(CheckSupport(judgement, rounding));
  const std::optional<double> grid = GridOfUniforms(judgement, rounding);
  std::vector<double> log_odds;
  if (grid) {
    judgement.uniforms = judgement.sample.values;
  } else {
    log_odds = Transform(judgement, rounding);
  }
  judgement.step = grid.value_or(rounding.step);
  NoteAllowance(judgement, rounding);
  const statistics::Options& options = judgement.hypothesis.options;
  HW_ASSIGN_OR_RETURN(
      judgement.results,
      statistics::RunBattery({judgement.uniforms, grid.value_or(0), log_odds}, options));
  judgement.summary = statistics::Summarise(judgement.results, options.alpha);
  judgement.cause = FindCause(judgement);
  if (judgement.cause.is_outlier) judgement.summary.text += " " + judgement.cause.text;
  return judgement;
}

}  // namespace headwater::cli
