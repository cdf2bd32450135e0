#include "core/fitting/fit.h"

#include <algorithm>

#include "core/base/float_environment.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/fitting/cautions.h"
#include "core/fitting/empirical_spec.h"
#include "core/fitting/one_fit.h"
#include "core/fitting/order.h"
#include "core/fitting/rounding.h"

namespace headwater::fitting {
namespace {

absl::Status CheckFitOptions(const Options& options) {
  if (!options.kind.empty() && options.kind != "continuous" && options.kind != "counts") {
    return core::Invalid("kind", "must be continuous or counts; got ", core::Quoted(options.kind));
  }
  std::vector<absl::string_view> names;
  for (const auto family : {ContinuousCandidates, CountCandidates}) {
    for (const Candidate& candidate : family()) names.push_back(candidate.name);
  }
  for (const std::string& name : options.only) {
    if (std::ranges::count(names, name) > 0) continue;
    return core::Invalid("only", core::Quoted(name), " is not a law that is fitted; ",
                         core::Suggestion(name, names));
  }
  return absl::OkStatus();
}

absl::Status CheckFitSample(std::span<const double> values) {
  if (values.size() < kFewestFitted || values.size() > kMostFitted) {
    return core::Invalid("sample", "has too ", values.size() < kFewestFitted ? "few" : "many",
                         " values: a fit takes from ", kFewestFitted, " to ", kMostFitted, "; got ",
                         values.size());
  }
  const auto wild = std::ranges::find_if(values, [](double x) { return !(std::abs(x) <= 1e300); });
  if (wild != values.end()) {
    return core::Invalid("sample", "values must be finite, from -1e300 to 1e300; value ",
                         wild - values.begin() + 1, " is ", core::Shortest(*wild));
  }
  if (std::ranges::count(values, values[0]) < std::ssize(values)) return absl::OkStatus();
  return core::Invalid("sample",
                       "is constant, so there is nothing to fit; to draw its one value, use ",
                       "discrete(values=[", core::Shortest(values[0]), "],weights=[1])");
}

bool AnyFits(const Report& report) { return !std::ranges::all_of(report.fits, &Fit::rejected); }

Report FitKind(bool counts, Data& data, const Options& options) {
  data.step = counts ? 1 : FindStep(data);
  Report report{static_cast<size_t>(data.size), counts ? "counts" : "continuous", data.step};
  const bool too_tied = !counts && data.tallies.size() < (data.size < 20 ? 3U : 5U);
  for (const Candidate& candidate : counts ? CountCandidates() : ContinuousCandidates()) {
    if (!options.only.empty() && std::ranges::count(options.only, candidate.name) == 0) continue;
    absl::StatusOr<Fit> fit = absl::FailedPreconditionError("needs more different values");
    if (!too_tied) fit = FitCandidate(candidate, data);
    if (fit.ok()) {
      report.fits.push_back(*std::move(fit));
    } else {
      report.skipped.push_back({std::string(candidate.name), std::string(fit.status().message())});
    }
  }
  std::ranges::stable_sort(report.fits, {}, &Fit::aic);
  return report;
}

// Whole numbers are counts, unless only a continuous law fits them, as it may times in seconds.
Report FitWholeNumbers(Data& data, const Options& options) {
  Report counts = FitKind(true, data, options);
  if (AnyFits(counts) || (data.moments.sd < 3 && data.least() >= 0 && options.only.empty()))
    return counts;
  Report measured = FitKind(false, data, options);
  const bool better = !measured.fits.empty() && (counts.fits.empty() || AnyFits(measured));
  if (!better) return counts.fits.empty() && counts.skipped.empty() ? measured : counts;
  if (!counts.fits.empty()) {
    measured.warnings.emplace_back(
        "no counting law fits these whole numbers, so they were taken as rounded measurements");
  }
  return measured;
}

// The best fit that is not rejected, unless it owes a small lead to ending where the sample does.
const Fit& Recommended(const Report& report) {
  const Fit& first = *std::ranges::find_if_not(report.fits, &Fit::rejected);
  // An end gains about 2 more than AIC charges for it, and few values cannot show that it is wrong.
  const double margin = report.count <= 50 ? 10 : 4;
  const auto open = std::ranges::find_if(report.fits, [&](const Fit& fit) {
    return !fit.rejected() && !fit.ends_at_sample && fit.aic < first.aic + margin;
  });
  return open == report.fits.end() ? first : *open;
}

}  // namespace

absl::StatusOr<Report> FitSample(std::span<const double> sample, const Options& options) {
  const core::FloatEnvironment environment;
  HW_RETURN_IF_ERROR(CheckFitOptions(options));
  HW_RETURN_IF_ERROR(CheckFitSample(sample));
  const std::vector<double> values = WithoutNoise(sample);
  const auto fraction = std::ranges::find_if(
      values, [](double x) { return x != std::floor(x) || std::abs(x) > 1e15; });
  if (options.kind == "counts" && fraction != values.end()) {
    return core::Invalid("sample", "counts must be whole numbers up to 1e15; value ",
                         fraction - values.begin() + 1, " is ", core::Shortest(*fraction));
  }
  Data data = Data::Of(values, 0);
  Report report = options.kind.empty() && fraction == values.end()
                      ? FitWholeNumbers(data, options)
                      : FitKind(options.kind == "counts", data, options);
  if (report.fits.empty() && report.skipped.empty()) {
    return core::Invalid("only", "names no law of this sample's kind, which is ", report.kind);
  }
  for (std::string& warning : OrderWarnings(values, data))
    report.warnings.push_back(std::move(warning));
  WarnOfValues(data, report);
  if (AnyFits(report)) {
    const Fit& chosen = Recommended(report);
    report.recommended = chosen.law;
    report.spec = chosen.spec;
    WarnOfChoice(data, chosen, report);
  } else {
    const bool recur = 4 * static_cast<double>(data.tallies.size()) < data.size;
    report.recommended = "empirical";
    report.spec = report.empirical = EmpiricalSpec(sample, recur || report.kind == "counts");
    report.warnings.emplace_back("no law fits; draw from the sample itself with empirical");
  }
  return report;
}

}  // namespace headwater::fitting
