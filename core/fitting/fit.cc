#include "core/fitting/fit.h"

#include <algorithm>

#include "core/base/float_environment.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/fitting/cautions.h"
#include "core/fitting/one_fit.h"
#include "core/fitting/order.h"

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

// Up to 2,001 evenly spaced values keep it short. Values that recur are drawn as they are.
std::string EmpiricalSpec(const Data& data, bool counts) {
  const bool steps = counts || 4 * static_cast<double>(data.tallies.size()) < data.size;
  const bool whole_table = data.tallies.size() <= 2001;
  std::string x;
  std::string cdf;
  double seen = 0;
  double next = 0;
  for (const auto& [value, count] : data.tallies) {
    seen += count;
    const double share = steps ? seen / data.size : x.empty() ? 0 : (seen - 1) / (data.size - 1);
    if (!whole_table && share < next && share < 1) continue;
    next = share + 1.0 / 2000;
    absl::StrAppend(&x, x.empty() ? "" : ",", core::Shortest(value));
    absl::StrAppend(&cdf, cdf.empty() ? "" : ",", core::Shortest(share));
  }
  return absl::StrCat("empirical(x=[", x, "],cdf=[", cdf, steps ? "],method=resample)" : "])");
}

}  // namespace

absl::StatusOr<Report> FitSample(std::span<const double> values, const Options& options) {
  const core::FloatEnvironment environment;
  HW_RETURN_IF_ERROR(CheckFitOptions(options));
  HW_RETURN_IF_ERROR(CheckFitSample(values));
  const auto fraction = std::ranges::find_if(
      values, [](double x) { return x != std::floor(x) || std::abs(x) > 1e15; });
  if (options.kind == "counts" && fraction != values.end()) {
    return core::Invalid("sample", "counts must be whole numbers up to 1e15; value ",
                         fraction - values.begin() + 1, " is ", core::Shortest(*fraction));
  }
  Data data = Data::Of({values.begin(), values.end()}, 0);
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
    WarnOfBestFit(data, report);
  } else {
    report.empirical = EmpiricalSpec(data, report.kind == "counts");
    report.warnings.emplace_back("no law fits; draw from the sample itself with empirical");
  }
  return report;
}

}  // namespace headwater::fitting
