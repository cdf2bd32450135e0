#include "core/fitting/cautions.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/base/text.h"
#include "core/reference_cdf/reference_cdf.h"

namespace headwater::fitting {
namespace {

// Whether one of the estimates is the least or the greatest value.
bool EndsAtSample(const Fit& fit, const Data& data) {
  return std::ranges::any_of(fit.parameters, [&](const Estimate& estimate) {
    return std::min(std::abs(estimate.value - data.least()),
                    std::abs(estimate.value - data.most())) < 1e-6 * data.spread;
  });
}

}  // namespace

void WarnOfValues(const Data& data, Report& report) {
  if (data.size < 30) {
    report.warnings.push_back(absl::StrCat(
        "with only ", data.size, " values, many laws fit and their order is mostly chance"));
  }
  if (report.kind == "counts") return;
  const Tally commonest = std::ranges::max(data.tallies, {}, &Tally::count);
  if (report.resolution > data.spread / 3) {
    report.warnings.push_back(
        absl::StrFormat("the values are rounded to %g, which is coarse beside their spread, and "
                        "biases the estimates",
                        report.resolution));
  } else if (commonest.count > 5 + data.size * (0.02 + 3 * report.resolution / data.spread)) {
    report.warnings.push_back(absl::StrCat(
        commonest.count, " values are tied at ", core::Shortest(commonest.value),
        ", which no continuous law explains; fit the others, and join the two with mixture"));
  }
}

void WarnOfBestFit(const Data& data, Report& report) {
  const Fit& best = report.fits.front();
  if (best.rejected()) {
    report.warnings.push_back(
        absl::StrCat(best.law, " has the least AIC, but is rejected; the first that is not is ",
                     std::ranges::find_if_not(report.fits, &Fit::rejected)->law));
  }
  const auto rival = std::ranges::find_if(report.fits, [&](const Fit& fit) {
    return !fit.rejected() && !EndsAtSample(fit, data) && fit.aic < best.aic + 10;
  });
  if (EndsAtSample(best, data) && rival != report.fits.end()) {
    report.warnings.push_back(absl::StrCat(
        best.law,
        " ends where the sample does, which flatters its AIC; unless that end is real, prefer ",
        rival->law));
  }
  const absl::StatusOr<core::ReferenceCdf> cdf = core::ReferenceCdf::Make(best.spec);
  if (!cdf.ok()) return;
  const double half = report.resolution / 2;
  for (const auto& [value, log_tail] :
       {std::pair(data.least(), cdf->LogAtMost(data.least() + half)),
        std::pair(data.most(), cdf->LogAbove(data.most() - half))}) {
    const bool is_end = std::abs(value - cdf->support().low) < 1e-3 * data.spread ||
                        std::abs(value - cdf->support().high) < 1e-3 * data.spread;
    if (is_end || log_tail > std::log(1e-4 / data.size)) continue;
    report.warnings.push_back(absl::StrCat("the value ", core::Shortest(value),
                                           " is too far out for the fitted ", best.law));
  }
}

}  // namespace headwater::fitting
