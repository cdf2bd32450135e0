// Makes COUNT calls of one kind, AT_ONCE at a time, and prints their rate and their median and
// 99th-percentile milliseconds. measure.py drives it.
#include <grpcpp/grpcpp.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "headwater/v1/stream_service.grpc.pb.h"

namespace {

namespace v1 = headwater::v1;
using Clock = std::chrono::steady_clock;
using Stub = v1::StreamService::Stub;

struct Plan {
  int count = 0;
  int at_once = 0;
  std::vector<std::unique_ptr<Stub>> stubs;
};

double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

// `fill` makes a request unique by the key that it is given.
template <typename Request, typename Response, typename Fill>
int Measure(const Plan& plan,
            std::unique_ptr<grpc::ClientAsyncResponseReader<Response>> (Stub::*method)(
                grpc::ClientContext*, const Request&, grpc::CompletionQueue*),
            const Fill& fill) {
  struct Call {
    Clock::time_point start = Clock::now();
    grpc::ClientContext context;
    Response response;
    grpc::Status status;
  };
  grpc::CompletionQueue queue;
  std::vector<double> seconds;
  int started = 0;
  int failed = 0;
  const Clock::time_point start = Clock::now();
  while (std::ssize(seconds) < plan.count) {
    for (; started < plan.count && started - std::ssize(seconds) < plan.at_once; ++started) {
      Request request;
      fill(request, absl::StrCat("k", getpid(), "-", started));
      auto* call = new Call();
      call->context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(20));
      Stub& stub = *plan.stubs[started % plan.stubs.size()];
      (stub.*method)(&call->context, request, &queue)->Finish(&call->response, &call->status, call);
    }
    void* tag = nullptr;
    bool ok = false;
    queue.Next(&tag, &ok);
    const std::unique_ptr<Call> call(static_cast<Call*>(tag));
    seconds.push_back(SecondsSince(call->start));
    if (!call->status.ok() && failed++ == 0) {
      std::fprintf(stderr, "%s\n", call->status.error_message().c_str());
    }
  }
  const double rate = plan.count / SecondsSince(start);
  std::ranges::sort(seconds);
  std::printf("%.0f %.1f %.1f\n", rate, 1e3 * seconds[seconds.size() / 2],
              1e3 * seconds[seconds.size() * 99 / 100]);
  return failed == 0 ? 0 : 1;
}

}  // namespace

int main(int argc, char** argv) {
  Plan plan;
  const std::string kind = argc > 4 ? argv[1] : "";
  if ((kind != "checkout" && kind != "claim" && kind != "move" && kind != "draw") ||
      !absl::SimpleAtoi(argv[2], &plan.count) || !absl::SimpleAtoi(argv[3], &plan.at_once) ||
      plan.count < 1 || plan.at_once < 1) {
    std::fputs("usage: ledger_load checkout|claim|move|draw COUNT AT_ONCE ADDRESS...\n", stderr);
    return 2;
  }
  for (int i = 4; i < argc; ++i) {
    plan.stubs.push_back(v1::StreamService::NewStub(
        grpc::CreateChannel(argv[i], grpc::InsecureChannelCredentials())));
  }
  if (kind == "checkout") {
    return Measure(plan, &Stub::AsyncCheckout, [](auto& request, const std::string& key) {
      request.set_stream("load/" + key);
    });
  }
  if (kind == "claim") {
    return Measure(plan, &Stub::AsyncClaim, [](auto& request, const std::string& key) {
      request.set_stream("load/0");
      request.set_worker(key);
    });
  }
  if (kind == "move") {
    return Measure(plan, &Stub::AsyncAdvanceCursor, [](auto& request, const std::string& key) {
      request.set_stream("load/0");
      request.set_positions(1000);
      request.set_request_id(key);
    });
  }
  uint64_t substream = 0;
  return Measure(plan, &Stub::AsyncDraw, [&](auto& request, const std::string& /*key*/) {
    request.set_stream("load/0");
    request.set_substream(substream++);
    request.set_count(131'072);
    request.mutable_distribution()->mutable_normal();
  });
}
