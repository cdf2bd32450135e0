#include <cmath>
#include <memory>

#include "client/cli/command.h"
#include "client/cli/judging/judgement.h"
#include "client/cli/judging/report_file.h"
#include "client/cli/output.h"
#include "client/cli/reading_options.h"
#include "client/cli/spec_argument.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/laws/catalogue.h"

namespace headwater::cli {
namespace {

struct TestArguments {
  std::string file;
  sample_file::Options reading;
  std::string law = "uniform";
  std::string coordinate;
  std::string alpha = "0.05";
  std::vector<std::string> only;
  std::string bins;
  std::vector<std::string> lags;
  std::string start;
  std::string resolution;
  std::string key = "0";
  std::string html;
  bool cut_off = false;
  bool json = false;
  bool fail_on_rejection = false;
};

absl::StatusOr<statistics::Options> ReadBatteryOptions(const TestArguments& arguments) {
  HW_ASSIGN_OR_RETURN(const core::Number alpha, core::ParseNumber("alpha", arguments.alpha));
  statistics::Options options{.alpha = alpha.real, .only = ListedItems(arguments.only)};
  if (!arguments.bins.empty()) {
    HW_ASSIGN_OR_RETURN(options.bins, ParseWhole("bins", arguments.bins, 2, 1 << 20));
  }
  for (const std::string& lag : ListedItems(arguments.lags)) {
    HW_ASSIGN_OR_RETURN(options.lags.emplace_back(),
                        ParseWhole("lag", lag, 1, sample_file::kMaxValues));
  }
  if (!arguments.start.empty()) {
    HW_ASSIGN_OR_RETURN(options.start,
                        ParseWhole("start", arguments.start, 1, sample_file::kMaxValues));
  }
  // With no values it only checks the options, before a long file is read.
  HW_RETURN_IF_ERROR(statistics::RunBattery({}, options).status());
  return options;
}

// The values of one coordinate, from rows that each hold a variate.
absl::StatusOr<sample_file::Sample> ReadCoordinate(const TestArguments& arguments,
                                                   size_t coordinate, size_t width) {
  HW_ASSIGN_OR_RETURN(sample_file::Sample sample,
                      sample_file::ReadRows(arguments.file, arguments.reading));
  const bool flat = sample.width == 1 && sample.values.size() % width == 0;
  if (sample.width != width && !flat) {
    return core::Invalid(sample.source, "has ", sample.width, " values a row where the law has ",
                         width);
  }
  const size_t rows = sample.values.size() / width;
  for (size_t row = 0; row < rows; ++row) {
    sample.values[row] = sample.values[row * width + coordinate];
    if (!sample.lines.empty()) sample.lines[row] = sample.lines[row * width + coordinate];
  }
  sample.values.resize(rows);
  return sample;
}

absl::StatusOr<Judgement> ReadAndJudge(const TestArguments& arguments) {
  HW_ASSIGN_OR_RETURN(const std::string text, ReadSpecArgument(arguments.law));
  HW_ASSIGN_OR_RETURN(const core::Spec written, core::ParseSpec("dist", text));
  HW_ASSIGN_OR_RETURN(const core::Spec spec, core::CanonicalLaw(written));
  HW_ASSIGN_OR_RETURN(const core::LawPtr law, core::MakeLaw(spec));
  const size_t width = law->traits().Width();
  if (width > 1 && arguments.coordinate.empty()) {
    return core::Invalid("coordinate", spec.name, " is a vector, so choose a coordinate from 0 to ",
                         width - 1, " with --coordinate");
  }
  size_t coordinate = 0;
  if (!arguments.coordinate.empty()) {
    HW_ASSIGN_OR_RETURN(coordinate, ParseWhole("coordinate", arguments.coordinate, 0, width - 1));
  }
  HW_ASSIGN_OR_RETURN(core::ReferenceCdf cdf, core::ReferenceCdf::MakeMarginal(spec, coordinate));
  Hypothesis hypothesis{
      .law = core::ToString(spec), .cdf = std::move(cdf), .cut_off = arguments.cut_off};
  HW_ASSIGN_OR_RETURN(hypothesis.key, ParseWhole("key", arguments.key));
  HW_ASSIGN_OR_RETURN(hypothesis.options, ReadBatteryOptions(arguments));
  if (!arguments.resolution.empty()) {
    HW_ASSIGN_OR_RETURN(const core::Number step,
                        core::ParseNumber("resolution", arguments.resolution));
    if (step.real < 0 || !std::isfinite(step.real)) {
      return core::Invalid("resolution", "must be finite and at least 0; got ",
                           core::Quoted(arguments.resolution));
    }
    hypothesis.resolution = step.real;
  }
  HW_ASSIGN_OR_RETURN(sample_file::Sample sample,
                      width > 1 && arguments.reading.column.empty()
                          ? ReadCoordinate(arguments, coordinate, width)
                          : sample_file::ReadColumn(arguments.file, arguments.reading));
  return Judge(std::move(sample), std::move(hypothesis));
}

absl::Status RunTest(const TestArguments& arguments) {
  HW_RETURN_IF_ERROR(CheckReportPath(arguments.html, arguments.file));
  HW_ASSIGN_OR_RETURN(const Judgement judgement, ReadAndJudge(arguments));
  for (const std::string& note : judgement.sample.notes) Note(note);
  if (!arguments.html.empty())
    HW_RETURN_IF_ERROR(WriteReport(arguments.html, JudgementAsHtml(judgement)));
  HW_RETURN_IF_ERROR(arguments.json ? Print(JudgementAsJson(judgement))
                                    : PrintJudgement(judgement));
  if (!arguments.fail_on_rejection || !judgement.summary.rejected) return absl::OkStatus();
  return absl::FailedPreconditionError("the sample was rejected");
}

void DefineTest(Command& program) {
  const auto arguments = std::make_shared<TestArguments>();
  Command command = program.Subcommand("test", "Run the battery on a sample; needs no server");
  command
      .Required("file", arguments->file,
                "Text, CSV, TSV, .xlsx, .npy or raw binary; - is standard input")
      .Option("--dist,--distribution", arguments->law, "The law that the sample should follow")
      .Option("--alpha", arguments->alpha, "The level of the critical values and of the verdict")
      .Option("--only", arguments->only, "Run only these tests; see `headwater list tests`")
      .Option("--html", arguments->html, "Also write a report with plots to this file")
      .Flag("--fail-on-rejection", arguments->fail_on_rejection, "Exit with 1 if it is rejected");
  AddReadingOptions(command, arguments->reading, arguments->json);
  command
      .Option("--resolution", arguments->resolution,
              "The step that values were rounded to, or 0 for none; found from them by default")
      .Flag("--cut-off", arguments->cut_off, "Values were rounded down, not to the nearest")
      .Option("--coordinate", arguments->coordinate, "Which part of a vector law to test, from 0")
      .Option("--bins", arguments->bins, "The number of bins for chi_square")
      .Option("--lag", arguments->lags, "Lags for autocorrelation")
      .Option("--start", arguments->start,
              "For autocorrelation, use only every lag-th value from this one, counted from 1")
      .Option("--key", arguments->key, "Chooses how ties are broken in a transformed sample")
      .Examples({"headwater draw demo/x -n 100000 | headwater test -",
                 "headwater test waits.csv --column minutes --dist 'exponential(rate=0.5)'",
                 "headwater test /dev/urandom --format bits32 --count 1e6 --html report.html"})
      .Run([arguments](Session& /*session*/) { return RunTest(*arguments); });
}

const Registration kTestCommand(110, DefineTest);

}  // namespace
}  // namespace headwater::cli
