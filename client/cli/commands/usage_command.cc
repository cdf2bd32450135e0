#include <memory>

#include "absl/strings/str_join.h"
#include "client/cli/command.h"
#include "client/cli/output.h"
#include "client/cli/session.h"
#include "core/base/status.h"
#include "core/plots/html.h"
#include "headwater/v1/monitor_service.pb.h"

namespace headwater::cli {
namespace {

struct UsageArguments {
  std::string stream;
  bool json = false;
};

std::string CountText(uint64_t count, bool estimated) {
  return absl::StrCat(estimated ? "about " : "", plots::Grouped(count));
}

std::string SubstreamsText(const v1::StreamUse& use) {
  std::vector<std::string> runs;
  uint64_t listed = 0;
  for (const v1::SubstreamRun& run : use.substream_runs()) {
    listed += run.last() - run.first() + 1;
    runs.push_back(run.first() == run.last() ? absl::StrCat(run.first())
                                             : absl::StrCat(run.first(), " to ", run.last()));
  }
  // A worker reports some of its values only as a count.
  const bool partial = use.audited_values() != 0 && use.scattered_values() != 0;
  const std::string count =
      (partial ? "at least " : "") + CountText(use.substreams(), use.substreams_estimated());
  if (runs.empty()) return count;
  if (partial || listed < use.substreams()) runs.emplace_back("...");
  return absl::StrCat(count, " (", absl::StrJoin(runs, ", "), ")");
}

absl::Status PrintUse(const v1::StreamUse& use) {
  std::vector<std::vector<std::string>> rows = {{"values", plots::Grouped(use.values())}};
  uint64_t of_no_law = use.values();
  for (const v1::LawUse& law : use.laws()) {
    of_no_law -= std::min(of_no_law, law.values());
    const std::string name = law.parameters_vary() ? law.name() + ", with parameters that vary"
                             : law.spec().empty()  ? law.name() + "(...)"
                                                   : law.spec();
    rows.push_back({"", absl::StrCat(plots::Grouped(law.values()), " of ", name)});
  }
  const auto add_share = [&](uint64_t values, const char* what) {
    if (values != 0) rows.push_back({"", absl::StrCat(plots::Grouped(values), what)});
  };
  add_share(of_no_law, " of laws that workers did not report");
  add_share(use.audited_values(), " of all these were computed in workers");
  add_share(use.scattered_values(), " of all these are keyed or scattered, and in no count below");
  rows.push_back({"substreams", SubstreamsText(use)});
  rows.push_back({"positions", CountText(use.positions(), use.positions_estimated())});
  rows.push_back(
      {"read more than once", CountText(use.reread_positions(), use.positions_estimated())});
  rows.push_back({"note", "counts what was sent, with retries and all that readers fetched ahead"});
  return PrintTable(rows);
}

absl::Status RunUsage(Session& session, const UsageArguments& arguments) {
  v1::GetHealthRequest request;
  request.set_stream(arguments.stream);
  v1::GetHealthResponse response;
  HW_RETURN_IF_ERROR(session.Call("MonitorService/GetHealth", request, response));
  if (!response.health().has_use()) {
    return absl::UnavailableError(
        "the server gave no summary of use: its ledger is out of reach, or it is too old to keep "
        "one");
  }
  const v1::StreamUse& use = response.health().use();
  return arguments.json ? Print(ToJson(use)) : PrintUse(use);
}

void DefineUsage(Command& program) {
  const auto arguments = std::make_shared<UsageArguments>();
  program.Subcommand("usage", "Show what has been drawn from a stream, and how much was reread")
      .Required("stream", arguments->stream, "SEED_ID/NAME")
      .Flag("--json", arguments->json, "Print JSON")
      .Examples({"headwater usage queue/arrivals"})
      .Run([arguments](Session& session) { return RunUsage(session, *arguments); });
}

const Registration kUsageCommand(22, DefineUsage);

}  // namespace
}  // namespace headwater::cli
