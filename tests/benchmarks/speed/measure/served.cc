#include <grpcpp/grpcpp.h>
#include <headwater/headwater.h>

#include <algorithm>
#include <atomic>
#include <latch>
#include <semaphore>
#include <thread>

#include "absl/strings/str_cat.h"
#include "client/examples/must.h"
#include "headwater/v1/stream_service.grpc.pb.h"
#include "tests/benchmarks/speed/measure/measure.h"

namespace measure {
namespace {

headwater::Client ClientOf(const std::string& address) {
  return Must(headwater::Client::Connect({.server = address, .on_warning = [](auto& /*text*/) {}}));
}

template <typename T>
double ServedRate(headwater::Reader reader, const std::string& spec, uint64_t count) {
  constexpr uint64_t kLargestFill = 4'000'000;
  const headwater::v1::Distribution law = headwater::Spec(spec);
  std::vector<T> values(std::min(count, kLargestFill));
  // The connection's windows open and the law's table is built before the clock starts.
  for (int i = 0; i < 2; ++i) Must(reader.stream().Fill(law, values));
  const double seconds = Seconds([&] {
    for (uint64_t left = count; left != 0; left -= std::min(left, values.size())) {
      Must(reader.Fill(law, std::span(values).first(std::min(left, values.size()))));
    }
  });
  return static_cast<double>(count) / seconds;
}

std::vector<std::optional<headwater::Stream>> CheckOutMany(const headwater::Client& client,
                                                           size_t count) {
  constexpr size_t kThreads = 32;  // First checkouts wait for the disk, and share its flushes.
  std::vector<std::optional<headwater::Stream>> streams(count);
  std::vector<std::jthread> threads;
  for (size_t first = 0; first < kThreads; ++first) {
    threads.emplace_back([&, first] {
      for (size_t i = first; i < count; i += kThreads) {
        streams[i] = Must(client.Checkout(absl::StrCat("speed-many/", i)));
      }
    });
  }
  threads.clear();
  return streams;
}

}  // namespace

Figures Served(const Arguments& arguments) {
  const headwater::Stream stream = Must(ClientOf(arguments.at(0)).Checkout("speed/served"));
  headwater::Reader reader = stream.Read(FreshSubstream(), std::stoull(arguments.at(3)));
  const std::string& spec = arguments.at(1);
  const uint64_t count = std::stoull(arguments.at(2));
  return {spec.starts_with("poisson") ? ServedRate<int64_t>(std::move(reader), spec, count)
                                      : ServedRate<double>(std::move(reader), spec, count)};
}

Figures Plain(const Arguments& arguments) {
  const auto stub = headwater::v1::StreamService::NewStub(
      grpc::CreateChannel(arguments.at(0), grpc::InsecureChannelCredentials()));
  headwater::v1::DrawRequest request;
  request.set_count(std::stoull(arguments.at(1)));
  double received = 0;
  const double seconds = Seconds([&] {
    grpc::ClientContext context;
    const auto replies = stub->DrawStream(&context, request);
    for (headwater::v1::DrawResponse reply; replies->Read(&reply);) received += reply.reals_size();
    replies->Finish();
  });
  return {received / seconds};
}

Figures Buffered(const Arguments& arguments) {
  const headwater::Stream stream = Must(ClientOf(arguments.at(0)).Checkout("speed/buffered"));
  headwater::BufferedReader<double> normals(stream.Read(FreshSubstream()), headwater::Normal());
  const uint64_t count = std::stoull(arguments.at(1));
  const double seconds = Seconds([&] {
    double sum = 0;
    for (uint64_t i = 0; i < count; ++i) sum += normals.Next().value();
    Keep(+sum);
  });
  return {static_cast<double>(count) / seconds};
}

Figures Unary(const Arguments& arguments) {
  std::vector<headwater::Stream> streams;
  for (size_t i = 1; i < arguments.size(); ++i) {
    streams.push_back(Must(ClientOf(arguments[i]).Checkout("speed/unary")));
  }
  const headwater::v1::Distribution normal = headwater::Normal();
  std::vector<double> values(1000);
  std::vector<std::vector<double>> times(streams.size());
  headwater::DrawOptions at{.substream = FreshSubstream()};
  for (int call = std::stoi(arguments.at(0)); call > 0; --call, at.position += values.size()) {
    for (size_t i = 0; i < streams.size(); ++i) {
      times[i].push_back(Seconds([&] { Must(streams[i].Fill(normal, values, at)); }));
    }
  }
  Figures medians;
  for (const auto& server_times : times) medians.push_back(Percentile(server_times, 50));
  return medians;
}

Figures ManyStreams(const Arguments& arguments) {
  constexpr uint64_t kTurns = 10;
  const uint64_t calls = std::stoull(arguments.at(0));
  std::vector<std::vector<std::optional<headwater::Stream>>> contenders;
  for (size_t i = 1; i + 1 < arguments.size(); i += 2) {
    contenders.push_back(CheckOutMany(ClientOf(arguments[i]), std::stoul(arguments[i + 1])));
  }
  const headwater::v1::Distribution normal = headwater::Normal();
  const uint64_t substream = FreshSubstream();
  std::vector<double> values(10'000);
  const uint64_t calls_a_turn = calls / kTurns;
  Figures costs;
  for (uint64_t first = 0; first < kTurns * calls_a_turn; first += calls_a_turn) {
    for (const auto& streams : contenders) {
      const double seconds = Seconds([&] {
        for (uint64_t call = first; call < first + calls_a_turn; ++call) {
          const uint64_t position = call / streams.size() * values.size();
          Must(streams[call % streams.size()]->Fill(normal, values, {substream, position}));
        }
      });
      costs.push_back(seconds / static_cast<double>(calls_a_turn * values.size()));
    }
  }
  return costs;
}

Figures ManyReaders(const Arguments& arguments) {
  const int readers = std::stoi(arguments.at(1));
  const size_t calls = std::stoul(arguments.at(2));
  const size_t size = std::stoul(arguments.at(3));
  std::vector<double> times(readers * calls);
  std::atomic<int> errors = 0;
  std::latch connected(readers + 1);
  // Thousands of threads that all connect at once would starve a server on the same cores.
  std::counting_semaphore connecting(200);
  std::vector<std::jthread> threads;
  threads.reserve(readers);
  for (int reader = 0; reader < readers; ++reader) {
    threads.emplace_back([&, reader] {
      connecting.acquire();
      // Each has a connection of its own, and no retry hides a refusal.
      const auto client = Must(headwater::Client::Connect({.server = arguments.at(0),
                                                           .connect_timeout = absl::Seconds(30),
                                                           .retry_timeout = absl::ZeroDuration(),
                                                           .on_warning = [](auto& /*text*/) {}}));
      const headwater::Stream stream = Must(client.Checkout("speed/readers"));
      const uint64_t substream = Must(stream.Claim(absl::StrCat("reader-", reader)));
      connecting.release();
      std::vector<double> values(size);
      connected.arrive_and_wait();
      for (size_t call = 0; call < calls; ++call) {
        times[reader * calls + call] = Seconds([&] {
          if (!stream.Fill(headwater::Normal(), values, {substream, call * size}).ok()) ++errors;
        });
      }
    });
  }
  connected.arrive_and_wait();
  const double seconds = Seconds([&] { threads.clear(); });
  return {static_cast<double>(errors), Percentile(times, 50), Percentile(times, 99),
          static_cast<double>(times.size() * size) / seconds};
}

}  // namespace measure
