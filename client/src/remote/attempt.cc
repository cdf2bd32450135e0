#include "client/src/remote/attempt.h"

#include <grpcpp/support/proto_buffer_reader.h>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "headwater/internal/stop_request.h"

namespace headwater::internal {
namespace {

constexpr absl::Duration kLongestSleep = absl::Milliseconds(500);

grpc::ByteBuffer Serialised(const google::protobuf::Message& message) {
  const grpc::Slice bytes(message.SerializeAsString());
  return {&bytes, 1};
}

}  // namespace

Attempt::Attempt(Retry& retry, absl::string_view method, const google::protobuf::Message& request,
                 Kind kind)
    : retry_(retry), channel_(retry.StartAttempt()) {
  retry.connection().Prepare(context_);
  const std::string path =
      absl::StrCat(absl::StartsWith(method, "/") ? "" : "/headwater.v1.", method);
  const grpc::ByteBuffer bytes = Serialised(request);
  grpc::GenericStub stub(channel_);
  if (kind == Kind::kUnary) {
    unary_ = stub.PrepareUnaryCall(&context_, path, bytes, &queue_);
    unary_->StartCall();
    unary_->Finish(&reply_, &status_, Started());
    return;
  }
  // Corked headers leave with the request, and have no completion of their own to wait for.
  context_.set_initial_metadata_corked(true);
  stream_ = stub.PrepareCall(&context_, path, &queue_);
  stream_->StartCall(nullptr);
  if (kind == Kind::kClientStream) {
    stream_->Write(bytes, Started());
  } else {
    stream_->WriteLast(bytes, {}, Started());
  }
}

Attempt::~Attempt() {
  if (!ended_) {
    Cancel(absl::CancelledError());
    Await();
    Finish();
  }
  queue_.Shutdown();
  void* tag = nullptr;
  for (bool ok = false; queue_.Next(&tag, &ok);) {
  }
}

bool Attempt::Send(const google::protobuf::Message& request) {
  StartReplyTimer();
  if (!Await()) return false;
  retry_.NoteReply();
  stream_->Write(Serialised(request), Started());
  return true;
}

void Attempt::EndRequests() {
  StartReplyTimer();
  if (Await()) stream_->WritesDone(Started());
}

absl::StatusOr<grpc::ByteBuffer> Attempt::Receive() {
  absl::StatusOr<std::optional<grpc::ByteBuffer>> reply = ReceiveIfAny();
  if (!reply.ok()) return reply.status();
  if (!*reply) return absl::DataLossError("the server's replies end too early");
  grpc::ByteBuffer bytes;
  bytes.Swap(&**reply);
  return bytes;
}

absl::StatusOr<std::optional<grpc::ByteBuffer>> Attempt::ReceiveIfAny() {
  StartReplyTimer();
  if (stream_ != nullptr) {
    Await();
    stream_->Read(&reply_, Started());
  }
  const bool received = Await();
  if (unary_ != nullptr || !received) {
    Finish();
    if (!status_.ok()) {
      failure_ =
          cancelled_for_.ok() ? ReadFailure(status_) : Failure{cancelled_for_, Remedy::kLater};
      return failure_.status;
    }
    if (stream_ != nullptr) return std::nullopt;
  }
  retry_.NoteReply();
  grpc::ByteBuffer reply;
  reply.Swap(&reply_);
  return reply;
}

absl::Status Attempt::ExpectEnd() {
  if (ended_) return absl::OkStatus();
  const absl::StatusOr<std::optional<grpc::ByteBuffer>> more = ReceiveIfAny();
  if (!more.ok() || !*more) return absl::OkStatus();
  return absl::DataLossError("the server sent more replies than were asked for");
}

absl::Status Attempt::Recover(const absl::Status& error) {
  return failure_.status.ok() ? error : retry_.After(failure_);
}

void Attempt::Finish() {
  if (stream_ != nullptr && !ended_) {
    stream_->Finish(&status_, Started());
    Await();
  }
  ended_ = true;
}

bool Attempt::Await() {
  const absl::Duration connect_timeout = retry_.connection().options().connect_timeout;
  absl::Time connect_by = absl::Now() + connect_timeout;
  bool all_ok = true;
  while (operations_ > 0) {
    absl::Time wake = absl::Now() + kLongestSleep;
    if (cancelled_for_.ok()) wake = std::min({wake, deadline_, connect_by});
    void* tag = nullptr;
    bool ok = false;
    if (queue_.AsyncNext(&tag, &ok, absl::ToChronoTime(wake)) == grpc::CompletionQueue::GOT_EVENT) {
      --operations_;
      all_ok = all_ok && ok;
    } else if (!cancelled_for_.ok()) {
      continue;
    } else if (StopRequested()) {
      Cancel(absl::CancelledError());
    } else if (wake == connect_by && channel_->GetState(false) == GRPC_CHANNEL_CONNECTING) {
      // A frozen server's kernel still accepts connections, which then never become ready.
      Cancel(absl::UnavailableError("no connection in time"));
    } else if (wake == deadline_) {
      Cancel(absl::DeadlineExceededError("no reply in time"));
    } else {
      if (wake == connect_by) connect_by += connect_timeout;
      retry_.WarnIfLong();
    }
  }
  return all_ok;
}

void Attempt::StartReplyTimer() {
  deadline_ = absl::Now() + reply_timeout_.value_or(retry_.ReplyTimeout());
}

// A cancelled call completes all its operations at once.
void Attempt::Cancel(absl::Status why) {
  cancelled_for_ = std::move(why);
  context_.TryCancel();
}

void* Attempt::Started() {
  ++operations_;
  return this;
}

absl::Status CheckRequestSize(const google::protobuf::Message& request) {
  constexpr size_t kLargestRequestMiB = 13;
  const size_t bytes = request.ByteSizeLong();
  if (bytes <= kLargestRequestMiB << 20) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "request: a server takes ", kLargestRequestMiB, " MiB at most, and 450000 numbers in a ",
      "distribution; got ", bytes, " bytes. Longer lists may be given as arrays, and not as text, ",
      "to a client that computes in process (compute=local)"));
}

absl::Status Deserialise(grpc::ByteBuffer& bytes, google::protobuf::Message& message) {
  grpc::ProtoBufferReader reader(&bytes);
  if (message.ParseFromZeroCopyStream(&reader)) return absl::OkStatus();
  return absl::DataLossError(absl::StrCat("the server's reply is not a ", message.GetTypeName()));
}

}  // namespace headwater::internal
