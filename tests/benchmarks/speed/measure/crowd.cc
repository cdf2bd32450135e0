// Loads of many connections, from one thread that does little for each call.
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>

#include <deque>
#include <optional>

#include "absl/synchronization/mutex.h"
#include "headwater/v1/stream_service.pb.h"
#include "tests/benchmarks/speed/measure/measure.h"

namespace measure {
namespace {

using Time = std::chrono::steady_clock;

// A connection with one call under way.
class CrowdMember {
 public:
  CrowdMember(const std::string& address, uint64_t substream)
      : stub_(OwnChannel(address)), substream_(substream) {}

  void Ask(headwater::v1::DrawRequest& request, grpc::CompletionQueue& queue) {
    request.set_substream(substream_);
    request.set_position(calls_++ * request.count());
    const grpc::Slice bytes(request.SerializeAsString());
    call_.reset();
    context_.emplace().set_wait_for_ready(true);
    asked_ = Time::now();
    call_ = stub_.PrepareUnaryCall(&*context_, "/headwater.v1.StreamService/Draw",
                                   grpc::ByteBuffer(&bytes, 1), &queue);
    call_->StartCall();
    call_->Finish(&reply_, &status_, this);
  }

  // Nothing if the call failed.
  std::optional<double> TakeSeconds() {
    reply_.Clear();
    if (!status_.ok()) return std::nullopt;
    return std::chrono::duration<double>(Time::now() - asked_).count();
  }

 private:
  static std::shared_ptr<grpc::Channel> OwnChannel(const std::string& address) {
    grpc::ChannelArguments arguments;
    arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
    arguments.SetInt(GRPC_ARG_ENABLE_CHANNELZ, 0);
    return grpc::CreateCustomChannel("ipv4:" + address, grpc::InsecureChannelCredentials(),
                                     arguments);
  }

  grpc::GenericStub stub_;
  const uint64_t substream_;
  std::optional<grpc::ClientContext> context_;
  std::unique_ptr<grpc::GenericClientAsyncResponseReader> call_;
  grpc::ByteBuffer reply_;
  grpc::Status status_;
  uint64_t calls_ = 0;
  Time::time_point asked_;
};

}  // namespace

Figures Crowd(const Arguments& arguments) {
  constexpr size_t kConnectingAtOnce = 200;
  // Debian leaves this aid on, and it slows each lock in proportion to the number of channels.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  const size_t readers = std::stoul(arguments.at(1));
  const std::chrono::duration<double> length(std::stod(arguments.at(2)));
  headwater::v1::DrawRequest request;
  request.set_stream("speed/readers");
  request.set_count(std::stoul(arguments.at(3)));
  request.mutable_distribution()->mutable_normal();

  // Closing the channels one by one would take longer than the measurement.
  static auto& queue = *new grpc::CompletionQueue;
  static auto& crowd = *new std::deque<CrowdMember>;
  const auto next_answered = []() -> CrowdMember& {
    void* tag = nullptr;
    bool ok = false;
    queue.Next(&tag, &ok);
    return *static_cast<CrowdMember*>(tag);
  };
  for (size_t i = 0; i < readers + kConnectingAtOnce; ++i) {
    if (i >= kConnectingAtOnce) next_answered().TakeSeconds();
    if (i < readers) crowd.emplace_back(arguments.at(0), FreshSubstream()).Ask(request, queue);
  }

  // The clock runs from the first call to the last answer, so a long queue gains nothing.
  std::vector<double> times;
  double errors = 0;
  const double seconds = Seconds([&] {
    const auto end = Time::now() + length;
    for (CrowdMember& member : crowd) member.Ask(request, queue);
    for (size_t waiting = readers; waiting > 0;) {
      CrowdMember& member = next_answered();
      if (const std::optional<double> took = member.TakeSeconds()) {
        times.push_back(*took);
      } else {
        ++errors;
      }
      if (Time::now() < end) {
        member.Ask(request, queue);
      } else {
        --waiting;
      }
    }
  });
  return {static_cast<double>(times.size()) / seconds, errors, Percentile(times, 50),
          Percentile(times, 99)};
}

}  // namespace measure
