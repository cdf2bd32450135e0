#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/statistics/battery.h"

namespace headwater::statistics {
namespace {

// Below this a limiting law may be wrong by orders of magnitude, so only a proven bound counts.
constexpr double kFarTail = 1e-6;

bool TestsLinearity(const Result& result) { return FamilyOf(result) == "Linearity"; }

std::string VerdictText(const Summary& summary, std::span<const Result> results, double alpha) {
  if (summary.ran == 0) return "No verdict: no test that counts towards one could run.";
  const std::string level = absl::StrFormat("at level %g, allowing for %d test%s", alpha,
                                            summary.ran, summary.ran == 1 ? "" : "s");
  if (!summary.rejected) {
    return absl::StrCat("Not rejected ", level, ": no evidence against the sample.");
  }
  const Result& worst = results[summary.rejections.front()];
  return absl::StrCat("Rejected ", level, ": ", summary.rejections.size(),
                      " failed, the worst being ", worst.test, worst.variant.empty() ? "" : " ",
                      worst.variant, ".");
}

}  // namespace

absl::string_view FamilyOf(const Result& result) {
  const auto test = std::ranges::find(Tests(), result.test, &TestInfo::name);
  return test == Tests().end() ? "" : test->family;
}

Summary Summarise(std::span<const Result> results, double alpha) {
  Summary summary;
  for (const Result& result : results) {
    if (!result.ran()) {
      ++summary.skipped;
    } else if (!TestsLinearity(result)) {
      ++summary.ran;
    }
  }
  const auto tests = static_cast<double>(std::max<size_t>(summary.ran, 1));
  summary.threshold = alpha / tests;
  for (size_t i = 0; i < results.size(); ++i) {
    const Result& result = results[i];
    if (!result.ran()) continue;
    const double p = summary.threshold < kFarTail ? result.p_bound : result.p_value;
    if (TestsLinearity(result)) {
      summary.linear = summary.linear || p <= summary.threshold;
      continue;
    }
    summary.adjusted_p_value = std::min(summary.adjusted_p_value, p * tests);
    if (p <= summary.threshold) summary.rejections.push_back(i);
  }
  std::ranges::stable_sort(summary.rejections, {}, [&](size_t i) { return results[i].p_value; });
  summary.rejected = !summary.rejections.empty();
  summary.text = VerdictText(summary, results, alpha);
  // Sorted, constant or misplaced values look linear too, and that is not their trouble.
  if (summary.linear && !summary.rejected) {
    summary.text +=
        " The bits look linear over GF(2), as a Mersenne Twister's do; that harms few models and "
        "is not counted.";
  }
  return summary;
}

}  // namespace headwater::statistics
