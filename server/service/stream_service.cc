#include "server/service/stream_service.h"

#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/support/method_handler.h>

#include <cstring>

#include "proto/mapping/draw.h"
#include "proto/mapping/unknown_fields.h"

namespace headwater::server {

StreamService::StreamService(Gate& gate, CursorHandler& cursors, Registry& registry,
                             DrawHandler& draws)
    : gate_(gate), cursors_(cursors), registry_(registry), draws_(draws) {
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
      core::CheckBelow("substream", request.substream(), stream->capacity().substreams));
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
  return draws_.DrawNext(caller, stream, request);
}

absl::StatusOr<v1::AdvanceCursorResponse> StreamService::AdvanceCursor(
    const Caller& caller, const v1::AdvanceCursorRequest& request) {
  HW_ASSIGN_OR_RETURN(const StreamPtr stream, Find(caller, Permission::kWrite, request));
  return cursors_.Advance(*stream, request);
}

absl::StatusOr<v1::ResetCursorResponse> StreamService::ResetCursor(
    const Caller& caller, const v1::ResetCursorRequest& request) {
  HW_ASSIGN_OR_RETURN(const StreamPtr stream, Find(caller, Permission::kWrite, request));
  return cursors_.Reset(*stream, request);
}

absl::StatusOr<v1::GetCursorResponse> StreamService::GetCursor(
    const Caller& caller, const v1::GetCursorRequest& request) {
  HW_ASSIGN_OR_RETURN(const StreamPtr stream, Find(caller, Permission::kRead, request));
  return cursors_.Get(*stream, request);
}

}  // namespace headwater::server
