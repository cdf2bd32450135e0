#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "client/cli/judging/json.h"
#include "client/cli/judging/judgement.h"
#include "client/cli/output.h"
#include "core/base/status.h"
#include "core/plots/plots.h"

namespace headwater::cli {
namespace {

std::string TitleOf(const statistics::Result& result) {
  return absl::StrCat(result.test, result.variant.empty() ? "" : " ", result.variant);
}

std::string SixDigits(double value) { return absl::StrFormat("%.6g", value); }

std::string CriticalRegion(const statistics::Result& result) {
  const std::optional<double>& low = result.critical_low;
  const std::optional<double>& high = result.critical_high;
  return absl::StrCat(low ? "< " + SixDigits(*low) : "", low && high ? " or " : "",
                      high ? "> " + SixDigits(*high) : "", low || high ? "" : "-");
}

// Test, statistic, critical region, p-value and bound.
std::vector<std::string> CellsOf(const statistics::Result& result) {
  const bool approximate = result.basis == statistics::Basis::kApproximate;
  return {TitleOf(result), SixDigits(result.statistic), CriticalRegion(result),
          absl::StrCat(approximate ? "~" : "", plots::Brief(result.p_value)),
          plots::Brief(result.p_bound)};
}

std::string CriticalHeading(const Judgement& judgement) {
  return absl::StrFormat("critical at %g", judgement.hypothesis.options.alpha);
}

std::string Legend(const Judgement& judgement) {
  return absl::StrFormat(
      "'low' is a p-value up to %g, which chance gives now and then; 'reject' is one up to %.3g.\n"
      "'~' marks a p-value from a limiting law. A bound holds however small it is.",
      judgement.hypothesis.options.alpha, judgement.summary.threshold);
}

std::string ShortLaw(const Judgement& judgement) {
  const std::string& law = judgement.hypothesis.law;
  return law.size() > 200 ? law.substr(0, 200) + "..." : law;
}

plots::Html JudgementFigures(const Judgement& judgement) {
  const core::ReferenceCdf& cdf = judgement.hypothesis.cdf;
  const std::vector<double>& values = judgement.sample.values;
  const bool whole = cdf.support().discrete &&
                     std::ranges::all_of(values, [](double x) { return x == std::floor(x); });
  const plots::PlottedSample sample{values, judgement.uniforms,
                                    [&](double x) { return cdf.AtMost(x); },
                                    whole ? 1 : judgement.step};
  std::vector<plots::PlottedResult> points;
  for (size_t i = 0; i < judgement.results.size(); ++i) {
    if (!judgement.results[i].ran()) continue;
    points.push_back({static_cast<double>(points.size() + 1), judgement.results[i].p_value,
                      judgement.VerdictOn(i) == "reject"});
  }
  // Sorted or misplaced values crowd into corners, which those plots would take for a lattice.
  return plots::FitFigures(sample) +
         (judgement.cause.lies_in_data ? plots::Html() : plots::DependenceFigures(sample)) +
         plots::PValueFigure(points, judgement.summary.threshold, "P-values", "row of the table");
}

absl::string_view OverallVerdict(const statistics::Summary& summary) {
  return summary.ran == 0 ? "no verdict" : summary.rejected ? "rejected" : "not rejected";
}

}  // namespace

absl::Status PrintJudgement(const Judgement& judgement) {
  std::vector<std::vector<std::string>> rows = {
      {"test", "statistic", CriticalHeading(judgement), "p-value", "bound", "verdict"}};
  std::vector<std::vector<std::string>> skipped;
  for (size_t i = 0; i < judgement.results.size(); ++i) {
    const statistics::Result& result = judgement.results[i];
    if (result.ran()) {
      rows.emplace_back(CellsOf(result)).emplace_back(judgement.VerdictOn(i));
    } else {
      skipped.push_back({"", TitleOf(result), result.skipped});
    }
  }
  HW_RETURN_IF_ERROR(Print(absl::StrCat(plots::Grouped(judgement.sample.values.size()),
                                        " values against ", ShortLaw(judgement), "\n\n")));
  if (judgement.summary.rejected) {
    HW_RETURN_IF_ERROR(Print(absl::StrCat("Rejected. ", judgement.cause.text, "\n\n")));
  }
  if (rows.size() > 1) {
    HW_RETURN_IF_ERROR(PrintTable(rows));
    HW_RETURN_IF_ERROR(Print(absl::StrCat("\n", Legend(judgement), "\n\n")));
  }
  if (!skipped.empty()) {
    HW_RETURN_IF_ERROR(Print("The sample is too small for:\n"));
    skipped.emplace_back();
    HW_RETURN_IF_ERROR(PrintTable(skipped));
  }
  return Print(judgement.summary.text + "\n");
}

std::string JudgementAsJson(const Judgement& judgement) {
  const auto or_null = [](const std::optional<double>& value) {
    return value ? Json(*value) : Json();
  };
  Json tests = Json::array();
  for (size_t i = 0; i < judgement.results.size(); ++i) {
    const statistics::Result& result = judgement.results[i];
    Json& entry = tests.emplace_back();
    entry["test"] = result.test;
    entry["variant"] = result.variant;
    entry["verdict"] = std::string(judgement.VerdictOn(i));
    if (!result.ran()) {
      entry["reason"] = result.skipped;
      continue;
    }
    entry["statistic"] = result.statistic;
    entry["critical_low"] = or_null(result.critical_low);
    entry["critical_high"] = or_null(result.critical_high);
    entry["p_value"] = result.p_value;
    entry["p_bound"] = result.p_bound;
    entry["basis"] = std::string(statistics::Name(result.basis));
    Json& details = entry["details"] = Json::object();
    for (const auto& [name, value] : result.details) details[name] = value;
  }
  const statistics::Summary& summary = judgement.summary;
  Json report;
  report["verdict"] = std::string(OverallVerdict(summary));
  report["rejected"] = summary.rejected;
  report["cause"] = judgement.cause.text;
  report["summary"] = summary.text;
  report["count"] = judgement.sample.values.size();
  report["distribution"] = judgement.hypothesis.law;
  report["resolution"] = judgement.step;
  report["alpha"] = judgement.hypothesis.options.alpha;
  report["threshold"] = summary.threshold;
  report["adjusted_p_value"] = summary.adjusted_p_value;
  report["tests"] = std::move(tests);
  return JsonText(report);
}

std::string JudgementAsHtml(const Judgement& judgement) {
  using plots::Element;
  using plots::Html;
  std::vector<std::vector<Html>> rows;
  Html skipped;
  for (size_t i = 0; i < judgement.results.size(); ++i) {
    const statistics::Result& result = judgement.results[i];
    if (!result.ran()) {
      skipped += Element("li", absl::StrCat(TitleOf(result), ": ", result.skipped));
      continue;
    }
    const std::vector<std::string> cells = CellsOf(result);
    const absl::string_view verdict = judgement.VerdictOn(i);
    const char* tone = verdict == "pass" ? "good" : verdict == "reject" ? "bad" : "doubtful";
    rows.emplace_back(cells.begin(), cells.end()).push_back(plots::Badge(tone, verdict));
  }
  const sample_file::Sample& sample = judgement.sample;
  const statistics::Summary& summary = judgement.summary;
  const char* tone = summary.ran == 0 ? "neutral" : summary.rejected ? "bad" : "good";
  Html body = Element("h1", sample.source + " " + plots::Badge(tone, OverallVerdict(summary))) +
              Element("p", summary.rejected && !judgement.cause.is_outlier
                               ? absl::StrCat(judgement.cause.text, " ", summary.text)
                               : summary.text) +
              plots::Facts({{"Values", plots::Grouped(sample.values.size())},
                            {"Law", ShortLaw(judgement)},
                            {"Level", plots::Brief(judgement.hypothesis.options.alpha)},
                            {"Adjusted p-value", plots::Brief(summary.adjusted_p_value)}});
  for (const std::string& note : sample.notes) body += plots::Classed("p", "soft", "Note: " + note);
  body += plots::Classed("div", "plots", JudgementFigures(judgement)) + Element("h2", "Tests") +
          plots::Table({{"Test"},
                        {"Statistic", true},
                        {"Critical region", true},
                        {"p-value", true},
                        {"Bound", true},
                        {"Verdict"}},
                       rows) +
          plots::Classed("p", "soft", Legend(judgement));
  if (summary.skipped > 0) {
    body += Element("h2", "The sample is too small for") + Element("ul", skipped);
  }
  return plots::Page(sample.source, Element("b", "Headwater") + " / test report", body);
}

}  // namespace headwater::cli
