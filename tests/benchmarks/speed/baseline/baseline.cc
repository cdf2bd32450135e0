// The servers that Headwater is measured against. Both speak enough of StreamService for the real
// clients, and print their address.
//
//   speed_baseline constant BYTES [ADDRESS]   sends the same bytes, uncopied, in messages that long
//   speed_baseline plain                      fills a repeated double by std::normal_distribution
#include <grpcpp/grpcpp.h>
#include <grpcpp/server_posix.h>
#include <malloc.h>
#include <poll.h>
#include <sys/socket.h>

#include <cstdio>
#include <random>

#include "absl/synchronization/mutex.h"
#include "client/examples/must.h"
#include "headwater/v1/stream_service.grpc.pb.h"
#include "server/access/connected_socket.h"
#include "server/access/listening_sockets.h"
#include "server/service/reply_encoding.h"

namespace {

namespace v1 = headwater::v1;
using grpc::internal::RpcMethod;
using grpc::internal::RpcServiceMethod;

class ConstantService final : public grpc::Service {
 public:
  explicit ConstantService(size_t message_bytes)
      : message_values_(message_bytes / sizeof(double)), bytes_(std::string(4 << 20, 'x')) {
    AddMethod(new RpcServiceMethod(
        "/headwater.v1.StreamService/Checkout", RpcMethod::NORMAL_RPC,
        new grpc::internal::RpcMethodHandler<ConstantService, v1::CheckoutRequest,
                                             v1::CheckoutResponse>(&ConstantService::Checkout,
                                                                   this)));
    AddMethod(new RpcServiceMethod(
        "/headwater.v1.StreamService/Draw", RpcMethod::NORMAL_RPC,
        new grpc::internal::RpcMethodHandler<ConstantService, v1::DrawRequest, grpc::ByteBuffer>(
            &ConstantService::Draw, this)));
    AddMethod(new RpcServiceMethod(
        "/headwater.v1.StreamService/DrawStream", RpcMethod::SERVER_STREAMING,
        new grpc::internal::ServerStreamingHandler<ConstantService, v1::DrawRequest,
                                                   grpc::ByteBuffer>(&ConstantService::DrawStream,
                                                                     this)));
  }

 private:
  grpc::ByteBuffer Reply(uint64_t position, uint64_t count) const {
    v1::DrawResponse header;
    header.set_position(position);
    header.set_next_position(position + count);
    header.set_count(count);
    header.set_dtype(v1::DATA_TYPE_FLOAT64);
    header.set_positions_per_variate(1);
    return headwater::server::EncodeReply(header, bytes_.sub(0, count * sizeof(double)), false);
  }

  grpc::Status Checkout(grpc::ServerContext* /*context*/, const v1::CheckoutRequest* request,
                        v1::CheckoutResponse* reply) {
    reply->mutable_stream()->set_stream(request->stream());
    reply->mutable_stream()->set_fingerprint("constant");
    reply->mutable_stream()->mutable_capacity()->set_last_position(UINT64_MAX);
    reply->mutable_stream()->mutable_capacity()->set_last_substream(UINT64_MAX);
    return grpc::Status::OK;
  }

  grpc::Status Draw(grpc::ServerContext* /*context*/, const v1::DrawRequest* request,
                    grpc::ByteBuffer* reply) {
    *reply = Reply(request->position(), request->count());
    return grpc::Status::OK;
  }

  grpc::Status DrawStream(grpc::ServerContext* /*context*/, const v1::DrawRequest* request,
                          grpc::ServerWriter<grpc::ByteBuffer>* writer) {
    for (uint64_t sent = 0; sent < request->count(); sent += message_values_) {
      const uint64_t count = std::min(message_values_, request->count() - sent);
      if (!writer->Write(Reply(request->position() + sent, count))) break;
    }
    return grpc::Status::OK;
  }

  uint64_t message_values_;
  grpc::Slice bytes_;
};

class PlainService final : public v1::StreamService::Service {
  grpc::Status DrawStream(grpc::ServerContext* /*context*/, const v1::DrawRequest* request,
                          grpc::ServerWriter<v1::DrawResponse>* writer) override {
    constexpr uint64_t kMessageValues = 1 << 17;
    std::mt19937_64 engine(request->position());
    std::normal_distribution<double> normal;
    v1::DrawResponse reply;
    for (uint64_t sent = 0; sent < request->count(); sent += kMessageValues) {
      reply.clear_reals();
      const uint64_t count = std::min(kMessageValues, request->count() - sent);
      for (uint64_t i = 0; i < count; ++i) reply.add_reals(normal(engine));
      if (!writer->Write(reply)) break;
    }
    return grpc::Status::OK;
  }
};

}  // namespace

int main(int argc, char** argv) {
  namespace server = headwater::server;
  // The allocator, the locks, the sockets and gRPC are set as in the real server.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 16 << 20);
  ConstantService constant(argc > 2 ? std::stoul(argv[2]) : 8);
  PlainService plain;
  grpc::ServerBuilder builder;
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  builder.AddChannelArgument(GRPC_ARG_ENABLE_CHANNELZ, 0);
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 8);
  builder.RegisterService(argc > 2 ? static_cast<grpc::Service*>(&constant) : &plain);
  const std::unique_ptr<grpc::Server> serving = builder.BuildAndStart();

  server::Endpoint endpoint =
      Must(server::Endpoint::ParseList("ADDRESS", argc > 3 ? argv[3] : "127.0.0.1:0")).front();
  const auto listening = Must(server::ListeningSockets::Open("ADDRESS", endpoint));
  endpoint.port = listening.port();
  std::puts(endpoint.ToString().c_str());
  std::fflush(stdout);
  for (pollfd door{listening.sockets().front().descriptor, POLLIN, 0}; poll(&door, 1, -1) > 0;) {
    const int accepted = accept4(door.fd, nullptr, nullptr, SOCK_NONBLOCK);
    if (accepted < 0) continue;
    server::TuneConnectedSocket(accepted);
    grpc::AddInsecureChannelFromFd(serving.get(), accepted);
  }
}
