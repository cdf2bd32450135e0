#include "core/fitting/cautions.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/base/text.h"
#include "core/reference_cdf/reference_cdf.h"

namespace headwater::fitting {
namespace {

// Whether a law that is not rejected would, once rounded, give about that many of the value.
bool TiesAreExplained(const Tally& tied, const Report& report) {
  return std::ranges::any_of(report.fits, [&](const Fit& fit) {
    if (fit.rejected()) return false;
    const absl::StatusOr<core::ReferenceCdf> cdf = core::ReferenceCdf::Make(fit.spec);
    if (!cdf.ok()) return false;
    const double half = report.resolution / 2;
    const double due = static_cast<double>(report.count) *
                       (cdf->AtMost(tied.value + half) - cdf->AtMost(tied.value - half));
    return tied.count < due + 4 * std::sqrt(due);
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
  } else if (commonest.count > 5 + data.size * (0.02 + 3 * report.resolution / data.spread) &&
             !TiesAreExplained(commonest, report)) {
    report.warnings.push_back(absl::StrCat(
        commonest.count, " values are tied at ", core::Shortest(commonest.value),
        ", which no continuous law explains; fit the others, and join the two with mixture"));
  }
}

void WarnOfChoice(const Data& data, const Fit& chosen, Report& report) {
  if (report.fits.front().rejected()) {
    report.warnings.push_back(absl::StrCat(
        report.fits.front().law, " has the least AIC, but is rejected; prefer ", chosen.law));
  }
  if (const Fit& first = *std::ranges::find_if_not(report.fits, &Fit::rejected);
      &first != &chosen) {
    report.warnings.push_back(absl::StrCat(
        first.law,
        " ends where the sample does, which flatters its AIC; unless that end is real, prefer ",
        chosen.law));
  }
  const absl::StatusOr<core::ReferenceCdf> cdf = core::ReferenceCdf::Make(chosen.spec);
  if (!cdf.ok()) return;
  const double half = report.resolution / 2;
  for (const auto& [value, log_tail] :
       {std::pair(data.least(), cdf->LogAtMost(data.least() + half)),
        std::pair(data.most(), cdf->LogAbove(data.most() - half))}) {
    const bool is_end = std::abs(value - cdf->support().low) < 1e-3 * data.spread ||
                        std::abs(value - cdf->support().high) < 1e-3 * data.spread;
    if (is_end || log_tail > std::log(1e-4 / data.size)) continue;
    report.warnings.push_back(absl::StrCat("the value ", core::Shortest(value),
                                           " is too far out for the fitted ", chosen.law));
  }
}

}  // namespace headwater::fitting
