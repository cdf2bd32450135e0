#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/sync_stream.h>

#include <memory>

#include "absl/synchronization/notification.h"

namespace headwater::server {

// grpc.reflection.v1, which gRPC 1.51 lacks. Its messages are those of v1alpha under new names, so
// this relays them to the server's own v1alpha service.
class ReflectionService final : public grpc::Service {
 public:
  ReflectionService();

  // Once, when the server has started.
  void RelayTo(std::shared_ptr<grpc::Channel> in_process);

 private:
  using Exchange = grpc::ServerReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;

  grpc::Status Relay(grpc::ServerContext& context, Exchange& caller);

  std::shared_ptr<grpc::Channel> channel_;
  absl::Notification ready_;
};

}  // namespace headwater::server
