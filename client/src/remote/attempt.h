#pragma once

#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>

#include <memory>
#include <optional>

#include "client/src/remote/failure.h"
#include "client/src/remote/retry.h"

namespace headwater::internal {

// One try of one call. The request leaves at once, and replies are waited for only on demand, which
// is what lets a reader fetch ahead without a thread.
class Attempt {
 public:
  enum class Kind { kUnary, kServerStream, kClientStream };

  Attempt(Retry& retry, absl::string_view method, const google::protobuf::Message& request,
          Kind kind);
  // Cancels the call if it has not ended.
  ~Attempt();

  // The next reply, or the error that ended the call. A stream that has no more is an error.
  absl::StatusOr<grpc::ByteBuffer> Receive();

  // The same, but nothing where a stream has ended well.
  absl::StatusOr<std::optional<grpc::ByteBuffer>> ReceiveIfAny();

  // For a client stream, after the first request. False once the server has ended the call.
  bool Send(const google::protobuf::Message& request);
  void EndRequests();

  // In place of the retry's.
  void set_reply_timeout(absl::Duration timeout) { reply_timeout_ = timeout; }

  // For a stream whose last reply has come: takes its status, so that it does not end as cancelled.
  // An error only if more replies follow.
  absl::Status ExpectEnd();

  // OK if the call is to be made again after this error, and otherwise what to tell the caller.
  absl::Status Recover(const absl::Status& error);

 private:
  // Waits for every operation that has been started, and tells whether all of them went well.
  bool Await();
  void* Started();
  void StartReplyTimer();
  void Cancel(absl::Status why);
  void Finish();

  Retry& retry_;
  std::shared_ptr<grpc::Channel> channel_;
  std::optional<absl::Duration> reply_timeout_;
  absl::Time deadline_;
  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncResponseReader> unary_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> stream_;
  grpc::ByteBuffer reply_;
  grpc::Status status_;
  int operations_ = 0;
  bool ended_ = false;
  absl::Status cancelled_for_;
  Failure failure_;
};

// A server's gRPC would drop a larger request, with a status that asks for a retry.
absl::Status CheckRequestSize(const google::protobuf::Message& request);

absl::Status Deserialise(grpc::ByteBuffer& bytes, google::protobuf::Message& message);

}  // namespace headwater::internal
