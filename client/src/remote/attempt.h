#pragma once

#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>

#include <memory>
#include <optional>

#include "client/src/remote/connection.h"

namespace headwater::internal {

// One try of one call. The request leaves at once, and replies are waited for only on demand, which
// is what lets a reader fetch ahead without a thread.
class Attempt {
 public:
  enum class Kind { kUnary, kServerStream, kClientStream };

  Attempt(Connection& connection, absl::string_view method,
          const google::protobuf::Message& request, Kind kind);
  // Cancels the call if it has not ended.
  ~Attempt();

  // The next reply, or the error that ended the call. A stream that has no more is an error.
  absl::StatusOr<grpc::ByteBuffer> Receive();

  // The same, but nothing where a stream has ended well.
  absl::StatusOr<std::optional<grpc::ByteBuffer>> ReceiveIfAny();

  // For a client stream, after the first request. False once the server has ended the call.
  bool Send(const google::protobuf::Message& request);
  void EndRequests();

  void set_reply_timeout(absl::Duration timeout) { reply_timeout_ = timeout; }

  // Takes the status of a stream whose last reply has come, so that it does not end as cancelled.
  void Finish();

  const grpc::Channel* channel() const { return channel_.get(); }

 private:
  // Waits for every operation that has been started, and tells whether all of them went well.
  bool Await();
  void* Started();
  absl::Status Outcome() const;

  Connection& connection_;
  std::shared_ptr<grpc::Channel> channel_;
  absl::Duration reply_timeout_;
  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncResponseReader> unary_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> stream_;
  grpc::ByteBuffer reply_;
  grpc::Status status_;
  int operations_ = 0;
  bool ended_ = false;
  bool timed_out_ = false;
};

// A server's gRPC would drop a larger request, with a status that asks for a retry.
absl::Status CheckRequestSize(const google::protobuf::Message& request);

absl::Status Deserialise(grpc::ByteBuffer& bytes, google::protobuf::Message& message);

}  // namespace headwater::internal
