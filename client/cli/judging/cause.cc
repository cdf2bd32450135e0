#include "client/cli/judging/cause.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/judging/judgement.h"
#include "core/base/text.h"

namespace headwater::cli {
namespace {

using statistics::Result;

// Fewer values than this may be in order by chance.
constexpr size_t kFewestSorted = 8;

// The rejecting result with the least p-value among those that fit, or null.
const Result* Worst(const Judgement& judgement, const std::function<bool(const Result&)>& fits) {
  for (const size_t index : judgement.summary.rejections) {
    if (fits(judgement.results[index])) return &judgement.results[index];
  }
  return nullptr;
}

const Result* Rejecting(const Judgement& judgement, absl::string_view test) {
  return Worst(judgement, [test](const Result& result) { return result.test == test; });
}

bool TestsFit(const Result& result) { return statistics::FamilyOf(result) == "Uniformity"; }

std::string OnlyTestsOfFit() {
  std::vector<absl::string_view> names;
  for (const statistics::TestInfo& test : statistics::Tests()) {
    if (test.family == "Uniformity") names.push_back(test.name);
  }
  return "--only " + absl::StrJoin(names, ",");
}

// The least p for which each value equals the one p before (Knuth, Morris and Pratt 1977).
size_t PeriodOfValues(std::span<const double> values) {
  std::vector<uint32_t> border(values.size());
  for (size_t i = 1, length = 0; i < values.size(); ++i) {
    while (length > 0 && values[i] != values[length]) length = border[length - 1];
    if (values[i] == values[length]) ++length;
    border[i] = static_cast<uint32_t>(length);
  }
  return values.size() - border.back();
}

std::string OrderOfValues(const Judgement& judgement) {
  const std::vector<double>& values = judgement.sample.values;
  const size_t period = PeriodOfValues(values);
  if (period == 1 && values.size() > 1) {
    return absl::StrCat("Every value is ", core::Shortest(values.front()),
                        ", so nothing here is random. Is this the right column?");
  }
  if (Worst(judgement, std::not_fn(TestsFit)) == nullptr) return "";
  const bool rises = std::ranges::is_sorted(values);
  if (values.size() >= kFewestSorted && (rises || std::ranges::is_sorted(values, std::greater()))) {
    return absl::StrCat("The values are sorted, ", rises ? "lowest" : "highest",
                        " first, so they are not independent. If that was done after they were "
                        "collected, test their law alone, with ",
                        OnlyTestsOfFit(), ".");
  }
  if (values.size() < std::max(2 * period, period + kFewestSorted)) return "";
  return absl::StrCat("The first ", period, " values repeat over and over: a cycle, or a copy.");
}

std::string OutlierIn(const Judgement& judgement, const Result& extremes) {
  const auto index = static_cast<size_t>(extremes.details.front().second) - 1;
  const double value = judgement.sample.values[index];
  const bool is_end = judgement.hypothesis.law == "uniform" && (value == 0 || value == 1);
  return absl::StrCat("The value ", core::Shortest(value), " (", judgement.sample.Where(index),
                      ") is too far out for this law.",
                      is_end
                          ? " Uniforms on a coarse grid reach the ends, as rand()/RAND_MAX does; "
                            "--resolution gives the grid's step."
                          : "");
}

// Whether values of a continuous law are tied far more than their digits explain.
std::string CoarseGridIn(const Judgement& judgement, std::vector<double> sorted) {
  const size_t count = sorted.size();
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  if (judgement.hypothesis.cdf.support().discrete || 2 * sorted.size() > count) return "";
  double step = HUGE_VAL;
  for (size_t i = 1; i < sorted.size(); ++i) step = std::min(step, sorted[i] - sorted[i - 1]);
  if (step < 1.5 * judgement.step) return "";
  return absl::StrFormat(" They lie at least %g apart; if they were rounded, give --resolution %g.",
                         step, step);
}

std::string Misfit(const Judgement& judgement) {
  std::vector<double> sorted = judgement.sample.values;
  std::ranges::sort(sorted);
  const auto quartile = [&](size_t which) { return sorted[(sorted.size() - 1) * which / 4]; };
  const core::ReferenceCdf& cdf = judgement.hypothesis.cdf;
  const auto [first, end] = std::pair(std::ranges::lower_bound(sorted, quartile(1)),
                                      std::ranges::upper_bound(sorted, quartile(3)));
  const double half_step = cdf.support().discrete ? 0 : judgement.step / 2;
  return absl::StrFormat(
      "The values do not follow %s. They run from %g to %g with a median of %g, and %.3g%% of them "
      "lie from %g to %g, where the law puts %.3g%%. Name their law with --dist, or find one with "
      "`headwater fit`. Most other tests assume the law, and say little until it is right.%s",
      judgement.hypothesis.law.substr(0, 200), sorted.front(), sorted.back(), quartile(2),
      100 * static_cast<double>(end - first) / static_cast<double>(sorted.size()), quartile(1),
      quartile(3), 100 * (cdf.AtMost(quartile(3) + half_step) - cdf.Below(quartile(1) - half_step)),
      CoarseGridIn(judgement, sorted));
}

}  // namespace

Cause FindCause(const Judgement& judgement) {
  if (!judgement.summary.rejected) return {};
  if (std::string order = OrderOfValues(judgement); !order.empty()) {
    return {std::move(order), true};
  }
  const Result* extremes = Rejecting(judgement, "extremes");
  if (extremes != nullptr && Rejecting(judgement, "kolmogorov_smirnov") == nullptr) {
    return {OutlierIn(judgement, *extremes), true, true};
  }
  // These runs depend on the order alone, whatever the law.
  const Result* runs = Worst(judgement, [](const Result& result) {
    return result.test == "runs_up_down" ||
           (result.test == "runs_above_below" && result.variant == "median");
  });
  if (runs != nullptr) {
    return {
        absl::StrCat("Each value depends on those before it: the values ",
                     runs->statistic < 0 ? "keep their course or their level" : "swing up and down",
                     " more than independent ones do. That is so of a trend, a time series or "
                     "a poor generator, and it upsets the tests of fit too."),
        runs->statistic < 0};
  }
  const Result& worst = judgement.results[judgement.summary.rejections.front()];
  const Result* misfit = Worst(judgement, TestsFit);
  // Beside a far worse failure of another kind, a slight misfit is no more than chance.
  if (misfit != nullptr && misfit->p_value <= std::max(worst.p_value * 1e3, 1e-9)) {
    return {Misfit(judgement), true};
  }
  return {
      absl::StrCat("Single values fit the law, but the test ", worst.test,
                   " finds a pattern among them, such as a weak generator or a season leaves.")};
}

}  // namespace headwater::cli
