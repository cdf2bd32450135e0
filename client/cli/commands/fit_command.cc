#include <filesystem>
#include <memory>

#include "client/cli/command.h"
#include "client/cli/fitting/fit_views.h"
#include "client/cli/judging/report_file.h"
#include "client/cli/output.h"
#include "client/cli/reading_options.h"
#include "core/spec/spec.h"

namespace headwater::cli {
namespace {

struct FitArguments {
  std::string file;
  sample_file::Options reading;
  std::string kind;
  std::vector<std::string> only;
  std::string html;
  bool json = false;
};

absl::Status RunFit(const FitArguments& arguments) {
  HW_RETURN_IF_ERROR(CheckReportPath(arguments.html, arguments.file));
  const fitting::Options options{.kind = arguments.kind, .only = ListedItems(arguments.only)};
  HW_ASSIGN_OR_RETURN(const sample_file::Sample sample,
                      sample_file::ReadColumn(arguments.file, arguments.reading));
  for (const std::string& note : sample.notes) Note(note);
  HW_ASSIGN_OR_RETURN(const fitting::Report report, fitting::FitSample(sample.values, options));
  for (const std::string& warning : report.warnings) Warn(warning);
  if (!arguments.html.empty())
    HW_RETURN_IF_ERROR(WriteReport(arguments.html, FitsAsHtml(report, sample)));
  if (arguments.json) return Print(fitting::ReportAsJson(report) + "\n");
  std::error_code absent;
  const bool rereadable = std::filesystem::is_regular_file(arguments.file, absent) &&
                          sample.values.size() <= core::kMaxSpecNumbers;
  return PrintFits(report,
                   rereadable ? sample_file::FileReference(arguments.file, arguments.reading) : "");
}

void DefineFit(Command& program) {
  const auto arguments = std::make_shared<FitArguments>();
  Command command = program.Subcommand("fit", "Find the laws that fit a sample; needs no server");
  command
      .Required("file", arguments->file,
                "Text, CSV, TSV, .xlsx, .npy or raw binary; - is standard input")
      .Option("--kind", arguments->kind, "continuous or counts; found from the values by default")
      .Option("--only,--dist,--distribution", arguments->only, "Fit only the laws of these names")
      .Option("--html", arguments->html, "Also write a report with plots to this file");
  AddReadingOptions(command, arguments->reading, arguments->json);
  command
      .Examples({"headwater fit calls.xlsx --sheet service --column minutes --html report.html",
                 "headwater draw demo/x -n 500 --dist 'gamma(shape=3)' | headwater fit -"})
      .Run([arguments](Session& /*session*/) { return RunFit(*arguments); });
}

const Registration kFitCommand(111, DefineFit);

}  // namespace
}  // namespace headwater::cli
