#include "server/service/reflection_service.h"

#include <grpcpp/client_context.h>
#include <grpcpp/support/method_handler.h>

namespace headwater::server {

ReflectionService::ReflectionService() {
  const auto run = [](ReflectionService* self, grpc::ServerContext* context, Exchange* caller) {
    return self->Relay(*context, *caller);
  };
  AddMethod(new grpc::internal::RpcServiceMethod(
      "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo",
      grpc::internal::RpcMethod::BIDI_STREAMING,
      new grpc::internal::BidiStreamingHandler<ReflectionService, grpc::ByteBuffer,
                                               grpc::ByteBuffer>(run, this)));
}

void ReflectionService::RelayTo(std::shared_ptr<grpc::Channel> in_process) {
  channel_ = std::move(in_process);
  ready_.Notify();
}

grpc::Status ReflectionService::Relay(grpc::ServerContext& context, Exchange& caller) {
  using Factory = grpc::internal::ClientReaderWriterFactory<grpc::ByteBuffer, grpc::ByteBuffer>;
  ready_.WaitForNotification();
  const auto onward = grpc::ClientContext::FromServerContext(context);
  const grpc::internal::RpcMethod method(
      "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
      grpc::internal::RpcMethod::BIDI_STREAMING);
  const std::unique_ptr<grpc::ClientReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>> alpha(
      Factory::Create(channel_.get(), method, onward.get()));
  grpc::ByteBuffer message;
  while (caller.Read(&message) && alpha->Write(message) && alpha->Read(&message) &&
         caller.Write(message)) {
  }
  alpha->WritesDone();
  return alpha->Finish();
}

}  // namespace headwater::server
