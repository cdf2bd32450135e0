#include "server/service/stream_service.h"

#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/support/method_handler.h>

#include <cstring>

#include "core/base/sha256.h"
#include "proto/mapping/draw.h"
#include "proto/mapping/unknown_fields.h"

namespace headwater::server {
namespace {

const core::Capacity& CapacityOf(const Stream& stream) {
  return stream.seed.engine()->traits().capacity;
}

v1::Cursor CursorAt(const Stream& stream, uint64_t substream, core::Uint128 position) {
  v1::Cursor cursor;
  cursor.set_stream(stream.name);
  cursor.set_substream(substream);
  cursor.set_position(static_cast<uint64_t>(position));
  cursor.set_exhausted(position == core::kTwoTo64);
  return cursor;
}

absl::Status CheckRecord(const Stream& stream, absl::string_view record_id) {
  if (record_id.empty() || record_id == stream.record_id) return absl::OkStatus();
  if (stream.record_id.empty()) return absl::UnavailableError("ledger: it is out of reach");
  return absl::FailedPreconditionError(absl::StrCat(
      "record_id: ", stream.name, " was checked out from another ledger, and this one's cursors ",
      "could give out the same ranges again; go back to that ledger, or import its export here "
      "and ",
      "check the stream out again"));
}

}  // namespace

StreamService::StreamService(Gate& gate, Ledger& ledger, Registry& registry, DrawHandler& draws)
    : gate_(gate), ledger_(ledger), registry_(registry), draws_(draws) {
  AddUnary("/headwater.v1.StreamService/Checkout", &StreamService::Checkout);
  AddUnary("/headwater.v1.StreamService/Claim", &StreamService::Claim);
  AddUnary("/headwater.v1.StreamService/Draw", &StreamService::Draw);
  AddDrawStream();
  AddUnary("/headwater.v1.StreamService/AddressOf", &StreamService::AddressOf);
  AddUnary("/headwater.v1.StreamService/DrawNext", &StreamService::DrawNext);
  AddUnary("/headwater.v1.StreamService/AdvanceCursor", &StreamService::AdvanceCursor);
  AddUnary("/headwater.v1.StreamService/ResetCursor", &StreamService::ResetCursor);
  AddUnary("/headwater.v1.StreamService/GetCursor", &StreamService::GetCursor);
}

template <typename Request, typename Response>
void StreamService::AddUnary(const char* path,
                             absl::StatusOr<Response> (StreamService::*handle)(const Caller&,
                                                                               const Request&)) {
  const absl::string_view name = std::strrchr(path, '/') + 1;
  const auto run = [name, handle](StreamService* self, grpc::ServerContext* context,
                                  const Request* request, Response* reply) {
    return self->gate_.Pass(*context, name, [&](const Caller& caller) -> absl::Status {
      HW_RETURN_IF_ERROR(mapping::RefuseUnknownFields("request", *request));
      return Reply((self->*handle)(caller, *request), reply);
    });
  };
  AddMethod(new grpc::internal::RpcServiceMethod(
      path, grpc::internal::RpcMethod::NORMAL_RPC,
      new grpc::internal::RpcMethodHandler<StreamService, Request, Response>(run, this)));
}

void StreamService::AddDrawStream() {
  const auto run = [](StreamService* self, grpc::ServerContext* context,
                      const v1::DrawRequest* request,
                      grpc::ServerWriter<grpc::ByteBuffer>* writer) {
    return self->gate_.Pass(*context, "DrawStream", [&](const Caller& caller) -> absl::Status {
      HW_ASSIGN_OR_RETURN(const StreamPtr stream, self->Find(caller, Permission::kRead, *request));
      return self->draws_.DrawStream(caller, stream, *request, *writer);
    });
  };
  AddMethod(new grpc::internal::RpcServiceMethod(
      "/headwater.v1.StreamService/DrawStream", grpc::internal::RpcMethod::SERVER_STREAMING,
      new grpc::internal::ServerStreamingHandler<StreamService, v1::DrawRequest, grpc::ByteBuffer>(
          run, this)));
}

template <typename Request>
absl::StatusOr<StreamPtr> StreamService::Find(const Caller& caller, Permission needed,
                                              const Request& request) {
  HW_RETURN_IF_ERROR(caller.grant.Check(needed, request.stream()));
  HW_ASSIGN_OR_RETURN(StreamPtr stream,
                      registry_.Find(request.stream(), request.fingerprint(), caller.grant.prefix));
  HW_RETURN_IF_ERROR(
      core::CheckBelow("substream", request.substream(), CapacityOf(*stream).substreams));
  return stream;
}

absl::StatusOr<v1::CheckoutResponse> StreamService::Checkout(const Caller& caller,
                                                             const v1::CheckoutRequest& request) {
  HW_RETURN_IF_ERROR(caller.grant.Check(Permission::kRead, request.stream()));
  // Only a first checkout writes, so a reader may repeat one.
  if (!caller.grant.Check(Permission::kWrite, request.stream()).ok()) {
    const absl::Status found =
        registry_.Find(request.stream(), request.fingerprint(), caller.grant.prefix).status();
    if (absl::IsNotFound(found)) {
      return absl::PermissionDeniedError(
          absl::StrCat("token: a first checkout needs write permission; ", found.message()));
    }
    HW_RETURN_IF_ERROR(found);
  }
  return registry_.Checkout(request, caller.grant.prefix);
}

absl::StatusOr<v1::ClaimResponse> StreamService::Claim(const Caller& caller,
                                                       const v1::ClaimRequest& request) {
  HW_RETURN_IF_ERROR(caller.grant.Check(Permission::kWrite, request.stream()));
  return registry_.Claim(request, caller.grant.prefix);
}

absl::StatusOr<grpc::ByteBuffer> StreamService::Draw(const Caller& caller,
                                                     const v1::DrawRequest& request) {
  HW_ASSIGN_OR_RETURN(const StreamPtr stream, Find(caller, Permission::kRead, request));
  return draws_.DrawOnce(caller, stream, request);
}

absl::StatusOr<v1::AddressOfResponse> StreamService::AddressOf(
    const Caller& caller, const v1::AddressOfRequest& request) {
  HW_ASSIGN_OR_RETURN(const StreamPtr stream, Find(caller, Permission::kRead, request));
  return mapping::AddressesOf(stream->seed, request);
}

absl::StatusOr<grpc::ByteBuffer> StreamService::DrawNext(const Caller& caller,
                                                         const v1::DrawNextRequest& request) {
  HW_ASSIGN_OR_RETURN(const StreamPtr stream, Find(caller, Permission::kWrite, request.draw()));
  HW_RETURN_IF_ERROR(CheckRecord(*stream, request.record_id()));
  return draws_.DrawNext(caller, stream, request);
}

absl::StatusOr<v1::AdvanceCursorResponse> StreamService::AdvanceCursor(
    const Caller& caller, const v1::AdvanceCursorRequest& request) {
  HW_ASSIGN_OR_RETURN(const StreamPtr stream, Find(caller, Permission::kWrite, request));
  HW_RETURN_IF_ERROR(CheckRecord(*stream, request.record_id()));
  const auto further_on = [&](core::Uint128 from) -> absl::StatusOr<core::Uint128> {
    const core::Uint128 left = CapacityOf(*stream).positions - from;
    if (from == core::kTwoTo64) {
      return core::OutOfRange("positions", "the cursor is at the end of its substream; reset it");
    }
    HW_RETURN_IF_ERROR(core::CheckBelow("positions", request.positions(), left + 1));
    return from + request.positions();
  };
  const uint64_t digest = core::Sha256Word(absl::StrCat("advance/", request.positions()));
  HW_ASSIGN_OR_RETURN(const CursorMove move,
                      ledger_.MoveCursor(stream->name, request.substream(), request.request_id(),
                                         digest, further_on));
  v1::AdvanceCursorResponse response;
  response.set_position(static_cast<uint64_t>(move.from));
  *response.mutable_cursor() = CursorAt(*stream, request.substream(), move.to);
  return response;
}

absl::StatusOr<v1::ResetCursorResponse> StreamService::ResetCursor(
    const Caller& caller, const v1::ResetCursorRequest& request) {
  HW_ASSIGN_OR_RETURN(const StreamPtr stream, Find(caller, Permission::kWrite, request));
  HW_RETURN_IF_ERROR(CheckRecord(*stream, request.record_id()));
  HW_RETURN_IF_ERROR(
      core::CheckBelow("position", request.position(), CapacityOf(*stream).positions));
  const auto there = [&](core::Uint128 /*from*/) { return core::Uint128{request.position()}; };
  const uint64_t digest = core::Sha256Word(absl::StrCat("reset/", request.position()));
  HW_ASSIGN_OR_RETURN(
      const CursorMove move,
      ledger_.MoveCursor(stream->name, request.substream(), request.request_id(), digest, there));
  v1::ResetCursorResponse response;
  *response.mutable_cursor() = CursorAt(*stream, request.substream(), move.to);
  return response;
}

absl::StatusOr<v1::GetCursorResponse> StreamService::GetCursor(
    const Caller& caller, const v1::GetCursorRequest& request) {
  HW_ASSIGN_OR_RETURN(const StreamPtr stream, Find(caller, Permission::kRead, request));
  HW_RETURN_IF_ERROR(CheckRecord(*stream, request.record_id()));
  HW_ASSIGN_OR_RETURN(const core::Uint128 position,
                      ledger_.CursorPosition(stream->name, request.substream()));
  v1::GetCursorResponse response;
  *response.mutable_cursor() = CursorAt(*stream, request.substream(), position);
  return response;
}

}  // namespace headwater::server
