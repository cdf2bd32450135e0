#include "client/src/remote/attempt.h"

#include <grpcpp/support/proto_buffer_reader.h>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"

namespace headwater::internal {
namespace {

grpc::ByteBuffer Serialised(const google::protobuf::Message& message) {
  const grpc::Slice bytes(message.SerializeAsString());
  return {&bytes, 1};
}

}  // namespace

Attempt::Attempt(Connection& connection, absl::string_view method,
                 const google::protobuf::Message& request, Kind kind)
    : connection_(connection),
      channel_(connection.channel()),
      reply_timeout_(connection.options().reply_timeout) {
  connection.Prepare(context_);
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
    context_.TryCancel();
    Await();
    Finish();
  }
  queue_.Shutdown();
  void* tag = nullptr;
  for (bool ok = false; queue_.Next(&tag, &ok);) {
  }
}

bool Attempt::Send(const google::protobuf::Message& request) {
  if (!Await()) return false;
  stream_->Write(Serialised(request), Started());
  return true;
}

void Attempt::EndRequests() {
  if (Await()) stream_->WritesDone(Started());
}

absl::StatusOr<grpc::ByteBuffer> Attempt::Receive() {
  absl::StatusOr<std::optional<grpc::ByteBuffer>> reply = ReceiveIfAny();
  if (!reply.ok()) return reply.status();
  if (!*reply) return absl::UnavailableError("the stream of replies ended early");
  grpc::ByteBuffer bytes;
  bytes.Swap(&**reply);
  return bytes;
}

absl::StatusOr<std::optional<grpc::ByteBuffer>> Attempt::ReceiveIfAny() {
  if (stream_ != nullptr) {
    Await();
    stream_->Read(&reply_, Started());
  }
  const bool received = Await();
  if (unary_ != nullptr || !received) {
    Finish();
    if (absl::Status status = Outcome(); !status.ok()) return status;
    if (stream_ != nullptr) return std::nullopt;
  }
  connection_.NoteAnswer();
  grpc::ByteBuffer reply;
  reply.Swap(&reply_);
  return reply;
}

void Attempt::Finish() {
  if (stream_ != nullptr && !ended_) {
    stream_->Finish(&status_, Started());
    Await();
  }
  ended_ = true;
}

bool Attempt::Await() {
  const ClientOptions& options = connection_.options();
  const absl::Time deadline = absl::Now() + reply_timeout_;
  bool all_ok = true;
  while (operations_ > 0) {
    void* tag = nullptr;
    bool ok = false;
    const absl::Time check = absl::Now() + std::min(options.connect_timeout, options.reply_timeout);
    if (queue_.AsyncNext(&tag, &ok, absl::ToChronoTime(check)) ==
        grpc::CompletionQueue::GOT_EVENT) {
      --operations_;
      all_ok = all_ok && ok;
    } else if (absl::Now() >= deadline || channel_->GetState(false) == GRPC_CHANNEL_CONNECTING) {
      // A cancelled call completes all its operations at once.
      timed_out_ = true;
      context_.TryCancel();
    }
  }
  return all_ok;
}

void* Attempt::Started() {
  ++operations_;
  return this;
}

absl::Status Attempt::Outcome() const {
  if (timed_out_ && !status_.ok()) return absl::DeadlineExceededError("no reply in time");
  return {static_cast<absl::StatusCode>(status_.error_code()), status_.error_message()};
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
  return absl::DataLossError("the server's reply is not a " + message.GetTypeName());
}

}  // namespace headwater::internal
