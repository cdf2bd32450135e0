// Exports and imports, which travel in parts.
#include "client/src/remote/attempt.h"
#include "client/src/remote/connection.h"
#include "client/src/remote/retry.h"

namespace headwater::internal {
namespace {

constexpr size_t kImportPartBytes = size_t{1} << 20;
constexpr absl::Duration kTransferTimeout = absl::Minutes(10);

// Makes a streaming call, and makes it again from the start for as long as a retry may help.
template <typename Result, typename Transfer>
absl::StatusOr<Result> Transferred(Connection& connection, absl::string_view method,
                                   const google::protobuf::Message& first, Attempt::Kind kind,
                                   const Transfer& transfer) {
  // A unary call finds a live server, and gives up on a silent one far sooner.
  v1::ListSeedsRequest probe;
  v1::ListSeedsResponse ignored;
  probe.set_page_size(1);
  absl::Status status = connection.Call("SeedService/ListSeeds", probe, ignored);
  Retry retry(connection);
  for (bool is_first = true; status.ok(); is_first = false) {
    Attempt attempt(retry, method, first, kind);
    attempt.set_reply_timeout(kTransferTimeout);
    Result result;
    status = transfer(attempt, result);
    if (status.ok()) return result;
    if (is_first) retry.StartWaiting();  // It may have gone well for minutes.
    status = attempt.Recover(status);
  }
  return status;
}

// Stops early if the server has refused.
void SendRecords(const v1::SeedExport& whole, Attempt& attempt) {
  v1::ImportSeedRequest request;
  v1::SeedExport& part = *request.mutable_part();
  size_t bytes = 0;
  // After Clear, new protobuf does not send what is added through an earlier pointer to a field.
  const auto send = [&](const auto& records, auto add) {
    for (const auto& record : records) {
      if (bytes >= kImportPartBytes) {
        if (!attempt.Send(request)) return false;
        part.Clear();
        bytes = 0;
      }
      *(part.*add)() = record;
      bytes += record.ByteSizeLong() + 4;  // With its tag and length.
    }
    return true;
  };
  if (send(whole.streams(), &v1::SeedExport::add_streams) &&
      send(whole.claims(), &v1::SeedExport::add_claims) &&
      send(whole.cursors(), &v1::SeedExport::add_cursors) &&
      send(whole.verdicts(), &v1::SeedExport::add_verdicts)) {
    request.set_last(true);
    if (attempt.Send(request)) attempt.EndRequests();
  }
}

}  // namespace

absl::StatusOr<v1::SeedExport> Connection::Export(const std::string& id) {
  v1::ExportSeedRequest request;
  request.set_id(id);
  const auto receive = [](Attempt& attempt, v1::SeedExport& whole) {
    auto reply = attempt.ReceiveIfAny();
    for (; reply.ok() && *reply; reply = attempt.ReceiveIfAny()) {
      v1::ExportSeedResponse response;
      if (absl::Status status = Deserialise(**reply, response); !status.ok()) return status;
      whole.MergeFrom(response.part());
    }
    return reply.status();
  };
  return Transferred<v1::SeedExport>(*this, "SeedService/ExportSeed", request,
                                     Attempt::Kind::kServerStream, receive);
}

absl::StatusOr<v1::ImportSeedResponse> Connection::Import(const v1::SeedExport& whole) {
  v1::ImportSeedRequest first;
  first.mutable_part()->set_format(whole.format());
  first.mutable_part()->set_version(whole.version());
  if (whole.has_seed()) *first.mutable_part()->mutable_seed() = whole.seed();
  const auto send = [&whole](Attempt& attempt, v1::ImportSeedResponse& response) {
    SendRecords(whole, attempt);
    absl::StatusOr<grpc::ByteBuffer> reply = attempt.Receive();
    if (!reply.ok()) return reply.status();
    if (absl::Status status = attempt.ExpectEnd(); !status.ok()) return status;
    return Deserialise(*reply, response);
  };
  return Transferred<v1::ImportSeedResponse>(*this, "SeedService/ImportSeed", first,
                                             Attempt::Kind::kClientStream, send);
}

}  // namespace headwater::internal
