#pragma once

#include <grpcpp/generic/async_generic_service.h>

#include <condition_variable>
#include <list>
#include <memory>
#include <mutex>
#include <optional>

#include "server/rpc/dispatcher.h"

namespace headwater::server {

// One call, from its arrival to its end: it reads requests, has its responder take steps, and
// writes the replies. It lives while gRPC or the scheduler has something of it under way.
class Call final : public std::enable_shared_from_this<Call>, private Exchange, private Job {
 public:
  // Asks gRPC for the next call that arrives.
  static void Await(Dispatcher& dispatcher);
  // Takes an event of the completion queue.
  static void Deliver(void* tag, bool ok);

  explicit Call(Dispatcher& dispatcher) : counted_(&dispatcher), dispatcher_(dispatcher) {
    ++dispatcher.calls_;
  }

  void Wake();

 private:
  using Lock = std::unique_lock<std::mutex>;

  // An operation of gRPC's, which keeps the call alive while it is under way.
  struct Operation {
    void (Call::*completed)(Lock&, bool ok);
    Call* call;
    std::shared_ptr<Call> pending = {};
  };

  enum class Phase {
    kUnborn,
    kWantsRequest,
    kReading,
    kWantsStep,
    kStepping,
    kSleeping,
    kEnding,
    kEnded
  };

  struct CountOut {
    void operator()(Dispatcher* dispatcher) const { dispatcher->CallEnded(); }
  };

  void* Begin(Operation& operation);
  void OnArrived(Lock& lock, bool ok);
  void OnRead(Lock& lock, bool ok);
  void OnWritten(Lock& lock, bool ok);
  void OnOver(Lock& lock, bool ok);

  // Starts all that can be started now. It may unlock.
  void Advance(Lock& lock);
  void Conclude(Lock& lock);
  void TakeOutcome();
  void End(absl::Status status);
  absl::Status Abandoned() const;

  void Run() override;
  void Finished() override;

  const Caller& caller() const override { return pass_.caller; }
  bool requests_ended() const override { return requests_ended_; }
  absl::Status Receive(google::protobuf::Message& request) override;
  absl::Status SendAndWait(const grpc::ByteBuffer& reply) override;

  const std::unique_ptr<Dispatcher, CountOut> counted_;  // First, so that it ends last.
  Dispatcher& dispatcher_;
  grpc::GenericServerContext context_;
  grpc::GenericServerAsyncReaderWriter stream_{&context_};
  Gate::Pass pass_;

  // While a step is under way, these are its own.
  std::unique_ptr<Responder> responder_;
  grpc::ByteBuffer request_;
  bool requests_ended_ = false;
  bool has_stepped_ = false;
  uint64_t wakings_ = 0;
  std::optional<absl::StatusOr<Step>> outcome_;

  std::mutex mutex_;
  std::condition_variable sent_;
  Operation arrival_{&Call::OnArrived, this};
  Operation read_{&Call::OnRead, this};
  Operation write_{&Call::OnWritten, this};
  Operation over_{&Call::OnOver, this};
  std::shared_ptr<Call> scheduled_;
  Phase phase_ = Phase::kUnborn;
  std::list<grpc::ByteBuffer> unsent_;  // With the one that is being written.
  size_t most_unsent_ = 1;
  bool abandoned_ = false;
  absl::Status status_;
};

}  // namespace headwater::server
