#include "client/cli/fitting/fit_views.h"

#include <algorithm>
#include <map>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/output.h"
#include "core/base/status.h"
#include "core/plots/plots.h"
#include "core/reference_cdf/reference_cdf.h"
#include "core/spec/spec.h"

namespace headwater::cli {
namespace {

constexpr size_t kPlottedFits = 3;
constexpr size_t kLongestPrintedSpec = 128 << 10;  // What one argument of a command may hold.
constexpr absl::string_view kFitLegend =
    "The least AIC is the best; laws within 2 of it are about as good. The p-value is of\n"
    "Anderson and Darling's test, allows for the estimates, and rejects a law at 0.05.";

// AIC, its excess over the best, and the p-value.
std::vector<std::string> FitFiguresOf(const fitting::Fit& fit, const fitting::Report& report) {
  return {absl::StrFormat("%.2f", fit.aic), absl::StrFormat("%.2f", fit.aic - report.fits[0].aic),
          fit.p_value < 0.005 ? "<0.005" : absl::StrFormat("%.2g", fit.p_value)};
}

absl::string_view FitVerdict(const fitting::Fit& fit, const fitting::Report& report) {
  if (fit.law == report.recommended) return "recommended";
  return fit.rejected() ? "rejected" : "fits";
}

std::string StandardErrors(const fitting::Fit& fit) {
  return absl::StrJoin(
      fit.parameters, ", ", [](std::string* out, const fitting::Estimate& estimate) {
        absl::StrAppend(
            out, estimate.name, " ",
            estimate.standard_error ? absl::StrFormat("%.2g", *estimate.standard_error) : "-");
      });
}

// Laws that were left out for one reason share a line.
std::vector<std::string> SkippedLines(const fitting::Report& report) {
  std::map<std::string, std::vector<std::string>> by_reason;
  for (const auto& [law, reason] : report.skipped) by_reason[reason].push_back(law);
  std::vector<std::string> lines;
  lines.reserve(by_reason.size());
  for (const auto& [reason, laws] : by_reason) {
    lines.push_back(
        absl::StrCat(absl::StrJoin(laws, ", "), laws.size() > 1 ? ": each " : ": it ", reason));
  }
  return lines;
}

std::string FitHeadline(const fitting::Report& report) {
  const bool rounded = report.kind != "counts" && report.resolution > 0;
  return absl::StrCat(plots::Grouped(report.count),
                      report.kind == "counts" ? " counts" : " continuous values",
                      rounded ? absl::StrFormat(", rounded to %g", report.resolution) : "");
}

plots::Html FiguresOfFit(const fitting::Fit& fit, double step, const sample_file::Sample& sample) {
  const absl::StatusOr<core::ReferenceCdf> cdf = core::ReferenceCdf::Make(fit.spec);
  if (!cdf.ok()) return {};
  const plots::PlottedSample plotted{
      sample.values, {}, [&](double x) { return cdf->AtMost(x); }, step};
  return plots::Element("h2", fit.spec) +
         plots::Classed("div", "plots",
                        plots::HistogramFigure(plotted) + plots::ProbabilityFigures(plotted));
}

}  // namespace

absl::Status PrintFits(const fitting::Report& report, const std::string& reference) {
  HW_RETURN_IF_ERROR(Print(FitHeadline(report) + "\n\n"));
  std::vector<std::vector<std::string>> rows = {{"AIC", "over best", "p-value", "verdict", "spec"}};
  std::vector<std::vector<std::string>> errors;
  for (const fitting::Fit& fit : report.fits) {
    rows.push_back(FitFiguresOf(fit, report));
    rows.back().insert(rows.back().end(), {std::string(FitVerdict(fit, report)), fit.spec});
    if (errors.empty() || !fit.rejected()) errors.push_back({"", fit.law, StandardErrors(fit)});
  }
  if (!report.fits.empty()) {
    HW_RETURN_IF_ERROR(PrintTable(rows));
    HW_RETURN_IF_ERROR(Print(absl::StrCat("\n", kFitLegend, "\n\nStandard errors:\n")));
    HW_RETURN_IF_ERROR(PrintTable(errors));
  }
  if (!report.skipped.empty()) {
    HW_RETURN_IF_ERROR(
        Print(absl::StrCat("\nLeft out:\n  ", absl::StrJoin(SkippedLines(report), "\n  "), "\n")));
  }
  if (report.empirical.empty()) return Print(absl::StrCat("\nRecommended:\n  ", report.spec, "\n"));
  const bool in_full = reference.empty() && (report.spec.size() < kLongestPrintedSpec ||
                                             report.count > core::kMaxSpecNumbers);
  const std::string by_file =
      absl::StrCat("empirical(sample=", reference.empty() ? "@FILE" : reference,
                   absl::EndsWith(report.spec, "resample)") ? ",method=resample)" : ")");
  return Print(absl::StrCat("\nNo law fits. To draw from the sample itself",
                            in_full || !reference.empty() ? "" : ", save it as FILE", ":\n  ",
                            in_full ? report.spec : by_file, "\n"));
}

std::string FitsAsHtml(const fitting::Report& report, const sample_file::Sample& sample) {
  using plots::Element;
  using plots::Html;
  Html body = Element("h1", sample.source) + Element("p", FitHeadline(report) + ".");
  for (const std::string& warning : report.warnings) {
    body += Element("p", plots::Badge("doubtful", "warning") + " " + warning);
  }
  for (const std::string& note : sample.notes) body += plots::Classed("p", "soft", "Note: " + note);
  std::vector<std::vector<Html>> rows;
  for (const fitting::Fit& fit : report.fits) {
    if (rows.size() < kPlottedFits || fit.law == report.recommended)
      body += FiguresOfFit(fit, report.resolution, sample);
    const std::vector<std::string> figures = FitFiguresOf(fit, report);
    rows.push_back({Element("code", fit.spec), figures[0], figures[1], figures[2],
                    plots::Badge(fit.rejected() ? "bad" : "good", FitVerdict(fit, report)),
                    StandardErrors(fit)});
  }
  body += Element("h2", "All fits") +
          plots::Table({{"Spec"},
                        {"AIC", true},
                        {"Over best", true},
                        {"p-value", true},
                        {"Verdict"},
                        {"Standard errors"}},
                       rows) +
          plots::Classed("p", "soft", kFitLegend);
  Html skipped;
  for (const std::string& line : SkippedLines(report)) skipped += Element("li", line);
  if (!report.skipped.empty()) body += Element("h2", "Left out") + Element("ul", skipped);
  return plots::Page(sample.source, Element("b", "Headwater") + " / fit report", body);
}

}  // namespace headwater::cli
