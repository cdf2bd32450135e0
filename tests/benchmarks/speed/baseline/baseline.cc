// The servers that Headwater is measured against. Both speak enough of StreamService for the real
// clients, and print their address.
//
//   speed_baseline constant BYTES   sends the same bytes, uncopied, in messages of that size
//   speed_baseline plain            fills a repeated double from std::normal_distribution
#include <grpcpp/grpcpp.h>
#include <malloc.h>

#include <cstdio>
#include <random>

#include "absl/synchronization/mutex.h"
#include "headwater/v1/stream_service.grpc.pb.h"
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

  grpc::Status Checkout(grpc::ServerContext* /*context*/, const v1::CheckoutRequest* /*request*/,
                        v1::CheckoutResponse* reply) {
    reply->mutable_stream()->mutable_capacity()->set_last_position(UINT64_MAX);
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
  // The allocator, the locks and the pollers are set as in the real server.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 16 << 20);
  ConstantService constant(argc == 3 ? std::stoul(argv[2]) : 8);
  PlainService plain;
  grpc::ServerBuilder builder;
  int port = 0;
  builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port);
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 8);
  builder.RegisterService(argc == 3 ? static_cast<grpc::Service*>(&constant) : &plain);
  const std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  std::printf("127.0.0.1:%d\n", port);
  std::fflush(stdout);
  server->Wait();
}
