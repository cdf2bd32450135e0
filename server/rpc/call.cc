#include "server/rpc/call.h"

#include <grpcpp/support/proto_buffer_reader.h>
#include <spdlog/spdlog.h>

#include <utility>

#include "core/base/text.h"
#include "proto/mapping/unknown_fields.h"
#include "server/scheduler/checkpoints.h"

namespace headwater::server {
namespace {

// What a thread that serves the network may spend on one call.
constexpr std::chrono::microseconds kBriefTime(500);
constexpr size_t kBriefRequestBytes = size_t{64} << 10;

}  // namespace

void Call::Await(Dispatcher& dispatcher) {
  const auto call = std::make_shared<Call>(dispatcher);
  const Lock lock(call->mutex_);
  call->context_.AsyncNotifyWhenDone(call->Begin(call->over_));
  grpc::ServerCompletionQueue* const queue = dispatcher.queue_.get();
  dispatcher.service_.RequestCall(&call->context_, &call->stream_, queue, queue,
                                  call->Begin(call->arrival_));
}

void* Call::Begin(Operation& operation) {
  operation.pending = shared_from_this();
  return &operation;
}

void Call::Deliver(void* tag, bool ok) {
  Operation& operation = *static_cast<Operation*>(tag);
  std::shared_ptr<Call> call;
  Lock lock(operation.call->mutex_);
  call = std::move(operation.pending);
  ((*call).*operation.completed)(lock, ok);
}

void Call::OnArrived(Lock& lock, bool ok) {
  // The server is shutting down, and gRPC reports no end of a call that never began.
  if (!ok) return over_.pending.reset();
  Await(dispatcher_);
  phase_ = Phase::kWantsRequest;
  pass_.method = dispatcher_.methods_.Find(context_.method());
  if (pass_.method == nullptr) {
    End(absl::UnimplementedError(
        absl::StrCat("method: this server has no ", core::Quoted(context_.method()))));
  } else if (absl::Status entered = dispatcher_.gate_.Enter(context_, pass_); !entered.ok()) {
    End(std::move(entered));
  }
  Advance(lock);
}

void Call::OnRead(Lock& lock, bool ok) {
  requests_ended_ = !ok;
  const size_t bytes = request_.Length();
  if (absl::Status held = dispatcher_.gate_.Hold(bytes, pass_); !held.ok()) {
    End(std::move(held));
    return Advance(lock);
  }
  phase_ = Phase::kWantsStep;
  // A connection with many calls takes its turns with the rest.
  if (ok && !abandoned_ && pass_.method->traits.brief && bytes <= kBriefRequestBytes &&
      unsent_.empty() && !Gate::IsCrowding(pass_)) {
    phase_ = Phase::kStepping;
    lock.unlock();
    const bool ran = TryBriefly(kBriefTime, [this] { Run(); });
    lock.lock();
    phase_ = Phase::kWantsStep;
    if (ran) TakeOutcome();
  }
  Advance(lock);
}

void Call::OnWritten(Lock& lock, bool ok) {
  if (phase_ == Phase::kEnded) return;
  unsent_.pop_front();
  if (!ok) abandoned_ = true;
  sent_.notify_one();
  Advance(lock);
}

void Call::OnOver(Lock& lock, bool /*ok*/) {
  abandoned_ = true;
  sent_.notify_one();
  if (scheduled_ == nullptr) return Advance(lock);
  lock.unlock();
  dispatcher_.scheduler_.Cancel(*this);
}

void Call::Wake() {
  Lock lock(mutex_);
  if (phase_ == Phase::kSleeping) phase_ = Phase::kWantsStep;
  Advance(lock);
}

void Call::Advance(Lock& lock) {
  if (phase_ == Phase::kUnborn || phase_ == Phase::kEnded) return;
  if (abandoned_ && phase_ != Phase::kReading && phase_ != Phase::kStepping) {
    if (phase_ == Phase::kSleeping) dispatcher_.RemoveSleeper(*this);
    End(Abandoned());
    return Conclude(lock);
  }
  const bool may_write = write_.pending == nullptr && !abandoned_;
  if (phase_ == Phase::kEnding && may_write && unsent_.size() <= (status_.ok() ? 1 : 0)) {
    return Conclude(lock);
  }
  if (phase_ == Phase::kWantsRequest) {
    phase_ = Phase::kReading;
    stream_.Read(&request_, Begin(read_));
  } else if (phase_ == Phase::kWantsStep && unsent_.size() < most_unsent_) {
    phase_ = Phase::kStepping;
    scheduled_ = shared_from_this();
    dispatcher_.scheduler_.Submit(*this, pass_.caller.peer, pass_.method->traits.standard);
  }
  if (!may_write || unsent_.empty()) return;
  // A write copies into the socket, and meanwhile the next step may end.
  const grpc::ByteBuffer reply = unsent_.front();
  void* const tag = Begin(write_);
  lock.unlock();
  stream_.Write(reply, tag);
}

void Call::Conclude(Lock& lock) {
  phase_ = Phase::kEnded;
  const std::list<grpc::ByteBuffer> last = std::move(unsent_);
  const grpc::Status status = dispatcher_.gate_.Leave(pass_, status_);
  void* const tag = abandoned_ ? nullptr : Begin(write_);
  lock.unlock();
  responder_.reset();  // What it kept for the next call is then there in time.
  if (tag == nullptr) return;
  if (last.empty()) return stream_.Finish(status, tag);
  stream_.WriteAndFinish(last.front(), {}, status, tag);
}

void Call::Run() {
  wakings_ = dispatcher_.wakings_;
  try {
    if (has_stepped_ && !pass_.method->traits.standard) {
      if (absl::Status open = dispatcher_.gate_.CheckOpen(); !open.ok()) {
        outcome_ = std::move(open);
        return;
      }
    }
    if (responder_ == nullptr) responder_ = pass_.method->respond();
    outcome_ = responder_->Next(*this);
  } catch (const std::bad_alloc&) {
    responder_.reset();
    outcome_ = dispatcher_.gate_.OutOfMemory(pass_);
  } catch (const std::exception& error) {
    spdlog::error("{} failed: {}", pass_.method->name, error.what());
    outcome_ = absl::InternalError("server: the call failed; its log says why");
  }
}

void Call::Finished() {
  std::shared_ptr<Call> self;
  Lock lock(mutex_);
  self = std::move(scheduled_);
  TakeOutcome();
  Advance(lock);
}

void Call::TakeOutcome() {
  if (!outcome_) return End(Abandoned());
  absl::StatusOr<Step> step = *std::exchange(outcome_, std::nullopt);
  if (!step.ok()) return End(step.status());
  has_stepped_ = true;
  if (step->reply) unsent_.push_back(*step->reply);
  most_unsent_ = step->most_unsent;
  switch (step->then) {
    case Step::Then::kEnd:
      return End(absl::OkStatus());
    case Step::Then::kGoOn:
      phase_ = Phase::kWantsStep;
      return;
    case Step::Then::kRead:
      phase_ = Phase::kWantsRequest;
      return;
    case Step::Then::kSleep:
      phase_ = dispatcher_.AddSleeper(shared_from_this(), wakings_) ? Phase::kSleeping
                                                                    : Phase::kWantsStep;
  }
}

void Call::End(absl::Status status) {
  phase_ = Phase::kEnding;
  status_ = std::move(status);
  request_.Clear();
}

absl::Status Call::Abandoned() const {
  // The caller's own timer may be the first to go off.
  constexpr std::chrono::milliseconds kTimersDiffer(10);
  if (context_.deadline() <= std::chrono::system_clock::now() + kTimersDiffer) {
    return absl::DeadlineExceededError("the call's deadline has passed");
  }
  return absl::CancelledError("the call was cancelled");
}

absl::Status Call::Receive(google::protobuf::Message& request) {
  if (requests_ended_) return core::Invalid("request", "is missing");
  if (!request_.Valid()) return absl::OkStatus();
  bool parsed = false;
  {
    grpc::ProtoBufferReader reader(&request_);
    parsed = reader.status().ok() && request.ParseFromZeroCopyStream(&reader);
  }
  request_.Clear();
  if (!parsed) return absl::InternalError(absl::StrCat("request: is no ", request.GetTypeName()));
  return pass_.method->traits.strict ? mapping::RefuseUnknownFields("request", request)
                                     : absl::OkStatus();
}

absl::Status Call::SendAndWait(const grpc::ByteBuffer& reply) {
  AboutToWait();
  ForbidRestart();
  HW_RETURN_IF_ERROR(dispatcher_.gate_.CheckOpen());
  Lock lock(mutex_);
  unsent_.push_back(reply);
  Advance(lock);
  if (!lock.owns_lock()) lock.lock();
  sent_.wait(lock, [this] { return unsent_.empty() || abandoned_; });
  return abandoned_ ? Abandoned() : absl::OkStatus();
}

}  // namespace headwater::server
