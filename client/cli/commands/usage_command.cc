#include <memory>

#include "client/cli/command.h"
#include "client/cli/output.h"
#include "client/cli/session.h"
#include "core/base/status.h"
#include "core/plots/html.h"
#include "headwater/v1/monitor_service.pb.h"
#include "proto/mapping/use_wording.h"

namespace headwater::cli {
namespace {

struct UsageArguments {
  std::string stream;
  bool json = false;
};

std::string SubstreamsText(const v1::StreamUse& use) {
  if (use.substream_runs().empty()) return mapping::SubstreamCount(use);
  return absl::StrCat(mapping::SubstreamCount(use), " (", mapping::SubstreamRuns(use, ", ..."),
                      ")");
}

absl::Status PrintUse(const v1::StreamUse& use) {
  std::vector<std::vector<std::string>> rows = {{"values", plots::Grouped(use.values())}};
  for (const v1::LawUse& law : use.laws()) {
    const std::string name = law.parameters_vary() ? law.name() + ", with parameters that vary"
                             : law.spec().empty()  ? law.name() + "(...)"
                                                   : law.spec();
    rows.push_back({"", absl::StrCat(plots::Grouped(law.values()), " of ", name)});
  }
  const auto add_share = [&](uint64_t values, const char* what) {
    if (values != 0) rows.push_back({"", absl::StrCat(plots::Grouped(values), what)});
  };
  add_share(mapping::ValuesOfNoLaw(use), " of laws that workers did not report");
  add_share(use.audited_values(), " of all these were computed in workers");
  add_share(use.scattered_values(), " of all these are keyed or scattered, and in no count below");
  rows.push_back({"substreams", SubstreamsText(use)});
  rows.push_back({"positions", mapping::AboutCount(use.positions(), use.positions_estimated())});
  rows.push_back({"read more than once",
                  mapping::AboutCount(use.reread_positions(), use.positions_estimated())});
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
      .StreamName(arguments->stream)
      .JsonFlag(arguments->json)
      .Examples({"headwater usage queue/arrivals"})
      .Run([arguments](Session& session) { return RunUsage(session, *arguments); });
}

const Registration kUsageCommand(22, DefineUsage);

}  // namespace
}  // namespace headwater::cli
