// export and import.
#include <memory>

#include "client/cli/command.h"
#include "client/cli/output.h"
#include "client/cli/session.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "headwater/client.h"
#include "proto/mapping/export_file.h"

namespace headwater::cli {
namespace {

absl::Status RunExport(Session& session, const std::string& id) {
  HW_RETURN_IF_ERROR(core::CheckName("seed ID", id));
  HW_ASSIGN_OR_RETURN(const Client client, session.client());
  HW_ASSIGN_OR_RETURN(const v1::SeedExport whole, client.Export(id));
  HW_ASSIGN_OR_RETURN(const std::string text, mapping::WriteExport(whole));
  return Print(text);
}

absl::Status RunImport(Session& session, const std::string& path, bool json) {
  HW_RETURN_IF_ERROR(CheckIsNotOutput(path));
  HW_ASSIGN_OR_RETURN(const v1::SeedExport whole, mapping::ReadExportFile("file", path));
  HW_ASSIGN_OR_RETURN(const Client client, session.client());
  HW_ASSIGN_OR_RETURN(const v1::ImportSeedResponse result, client.Import(whole));
  if (json) return Print(ToJson(result));
  return Print(absl::StrCat(
      "seed ", result.seed().id(), result.created() ? " imported" : " was already there",
      "; new or changed: streams ", result.streams(), ", claims ", result.claims(), ", cursors ",
      result.cursors(), ", verdicts ", result.verdicts(), "\n"));
}

void DefineExportAndImport(Command& program) {
  const auto argument = std::make_shared<std::string>();
  const auto json = std::make_shared<bool>(false);
  program.Subcommand("export", "Print all that the ledger holds of a seed, as JSON")
      .Required("ID,--id", *argument, "The seed's ID")
      .JsonFlag(*json, "Print JSON, as it does anyway")
      .Examples({"headwater export pricing-2027 > pricing-2027.json"})
      .Run([argument](Session& session) { return RunExport(session, *argument); });
  program.Subcommand("import", "Add an exported seed to the ledger: all of it or nothing")
      .Required("FILE", *argument, "An export; - is standard input")
      .JsonFlag(*json)
      .Examples({"headwater import pricing-2027.json"})
      .Run([argument, json](Session& session) { return RunImport(session, *argument, *json); });
}

const Registration kExportCommand(30, DefineExportAndImport);

}  // namespace
}  // namespace headwater::cli
