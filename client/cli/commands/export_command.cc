// export and import.
#include <grpcpp/grpcpp.h>

#include <array>
#include <cstdio>
#include <memory>
#include <system_error>

#include "client/cli/command.h"
#include "client/cli/output.h"
#include "client/cli/session.h"
#include "client/src/connection.h"
#include "client/src/retry.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "headwater/v1/seed_service.grpc.pb.h"
#include "server/translate/export_file.h"

namespace headwater::cli {
namespace {

constexpr size_t kImportPartBytes = size_t{1} << 20;
constexpr std::chrono::minutes kTransferTimeout(10);

// Makes a streaming call, and makes it again from the start for as long as a retry may help.
template <typename Transfer>
absl::Status WithSeedStub(Session& session, const Transfer& transfer) {
  // A unary call finds a live server, and gives up on a silent one far sooner.
  v1::ListSeedsRequest probe;
  v1::ListSeedsResponse ignored;
  probe.set_page_size(1);
  HW_RETURN_IF_ERROR(session.Call("SeedService/ListSeeds", probe, ignored));
  HW_ASSIGN_OR_RETURN(const auto connection, session.connection());
  for (internal::Retry retry(*connection);;) {
    const std::shared_ptr<grpc::Channel> channel = connection->channel();
    grpc::ClientContext context;
    connection->Prepare(context);
    context.set_deadline(std::chrono::system_clock::now() + kTransferTimeout);
    const grpc::Status status = transfer(*v1::SeedService::NewStub(channel), context);
    if (status.ok()) return absl::OkStatus();
    HW_RETURN_IF_ERROR(retry.After(
        absl::Status(static_cast<absl::StatusCode>(status.error_code()), status.error_message()),
        channel.get()));
  }
}

absl::Status RunExport(Session& session, const std::string& id) {
  HW_RETURN_IF_ERROR(core::CheckName("seed ID", id));
  v1::ExportSeedRequest request;
  request.set_id(id);
  // Nothing is printed until all has arrived, so a failure leaves no half of a file.
  std::vector<absl::StatusOr<std::string>> pieces;
  HW_RETURN_IF_ERROR(WithSeedStub(session, [&](auto& stub, grpc::ClientContext& context) {
    pieces.clear();
    translate::ExportWriter writer;
    const auto reader = stub.ExportSeed(&context, request);
    for (v1::ExportSeedResponse response; reader->Read(&response);) {
      pieces.push_back(writer.Add(response.part()));
    }
    pieces.emplace_back(writer.Finish());
    return reader->Finish();
  }));
  for (const auto& piece : pieces) HW_RETURN_IF_ERROR(piece.status());
  for (const auto& piece : pieces) HW_RETURN_IF_ERROR(Print(*piece));
  return absl::OkStatus();
}

// Reads a little past the largest export, so that a longer file is refused and not cut.
absl::StatusOr<v1::SeedExport> ReadExportFile(const std::string& path) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(
      path == "-" ? stdin : std::fopen(path.c_str(), "rb"), std::fclose);
  std::string json;
  std::array<char, 65536> block = {};
  while (file != nullptr && json.size() <= translate::kMaxExportFileBytes) {
    const size_t size = std::fread(block.data(), 1, block.size(), file.get());
    if (size == 0) break;
    json.append(block.data(), size);
  }
  if (file == nullptr || std::ferror(file.get()) != 0) {
    return core::Invalid("file", "cannot read ", core::Quoted(path), ": ",
                         std::generic_category().message(errno));
  }
  return translate::ReadExport(json);
}

// Stops early if the server has refused.
void SendInParts(const v1::SeedExport& whole, grpc::ClientWriter<v1::ImportSeedRequest>& writer) {
  v1::ImportSeedRequest request;
  v1::SeedExport& part = *request.mutable_part();
  part.set_format(whole.format());
  part.set_version(whole.version());
  *part.mutable_seed() = whole.seed();
  size_t bytes = part.ByteSizeLong();
  const auto send = [&](const auto& records, auto& room) {
    for (const auto& record : records) {
      if (bytes >= kImportPartBytes) {
        if (!writer.Write(request)) return false;
        part.Clear();
        bytes = 0;
      }
      *room.Add() = record;
      bytes += record.ByteSizeLong() + 4;  // With its tag and length.
    }
    return true;
  };
  if (send(whole.streams(), *part.mutable_streams()) &&
      send(whole.claims(), *part.mutable_claims()) &&
      send(whole.cursors(), *part.mutable_cursors()) &&
      send(whole.verdicts(), *part.mutable_verdicts())) {
    request.set_last(true);
    writer.WriteLast(request, {});
  }
}

absl::Status RunImport(Session& session, const std::string& path) {
  HW_ASSIGN_OR_RETURN(const v1::SeedExport whole, ReadExportFile(path));
  v1::ImportSeedResponse result;
  HW_RETURN_IF_ERROR(WithSeedStub(session, [&](auto& stub, grpc::ClientContext& context) {
    const auto writer = stub.ImportSeed(&context, &result);
    SendInParts(whole, *writer);
    return writer->Finish();
  }));
  for (const std::string& warning : result.warnings()) Warn(warning);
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
