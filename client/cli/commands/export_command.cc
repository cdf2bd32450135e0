// export and import.
#include <array>
#include <cstdio>
#include <memory>
#include <system_error>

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

// Reads a little past the largest export, so that a longer file is refused and not cut.
absl::StatusOr<v1::SeedExport> ReadExportFile(const std::string& path) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(
      path == "-" ? stdin : std::fopen(path.c_str(), "rb"), std::fclose);
  std::string json;
  std::array<char, 65536> block = {};
  while (file != nullptr && json.size() <= mapping::kMaxExportFileBytes) {
    const size_t size = std::fread(block.data(), 1, block.size(), file.get());
    if (size == 0) break;
    json.append(block.data(), size);
  }
  if (file == nullptr || std::ferror(file.get()) != 0) {
    return core::Invalid("file", "cannot read ", core::Quoted(path), ": ",
                         std::generic_category().message(errno));
  }
  return mapping::ReadExport(json);
}

absl::Status RunImport(Session& session, const std::string& path) {
  HW_ASSIGN_OR_RETURN(const v1::SeedExport whole, ReadExportFile(path));
  HW_ASSIGN_OR_RETURN(const Client client, session.client());
  HW_ASSIGN_OR_RETURN(const v1::ImportSeedResponse result, client.Import(whole));
  return Print(absl::StrCat(
      "seed ", result.seed().id(), result.created() ? " imported" : " was already there",
      "; new or changed: streams ", result.streams(), ", claims ", result.claims(), ", cursors ",
      result.cursors(), ", verdicts ", result.verdicts(), "\n"));
}

void DefineExportAndImport(Command& program) {
  const auto argument = std::make_shared<std::string>();
  program.Subcommand("export", "Print all that the ledger holds of a seed, as JSON")
      .Required("ID", *argument, "The seed's ID")
      .Examples({"headwater export pricing-2027 > pricing-2027.json"})
      .Run([argument](Session& session) { return RunExport(session, *argument); });
  program.Subcommand("import", "Add an exported seed to the ledger: all of it or nothing")
      .Required("FILE", *argument, "An export; - is standard input")
      .Examples({"headwater import pricing-2027.json"})
      .Run([argument](Session& session) { return RunImport(session, *argument); });
}

const Registration kExportCommand(30, DefineExportAndImport);

}  // namespace
}  // namespace headwater::cli
