#pragma once

#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/server_builder.h>

#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "server/rpc/gate.h"
#include "server/rpc/methods.h"
#include "server/scheduler/scheduler.h"

namespace headwater::server {

class Call;

// Serves methods on gRPC's asynchronous API. A thread for each core takes gRPC's events, and
// answers brief calls itself. All other work goes to a Scheduler.
class Dispatcher {
 public:
  Dispatcher(const Methods& methods, Gate& gate, size_t cores);

  // Before and after the server is built.
  void Register(grpc::ServerBuilder& builder);
  void Start();
  // After the server is shut down, and before it is destroyed. Waits for every call's end.
  void Stop();

  // Gives each sleeping call another step.
  void WakeSleepers();

 private:
  friend class Call;

  void TakeEvents();
  // False if there has been a waking since `wakings` was read.
  bool AddSleeper(const std::shared_ptr<Call>& call, uint64_t wakings);
  void RemoveSleeper(const Call& call);
  void CallEnded();

  const Methods& methods_;
  Gate& gate_;
  const size_t cores_;
  Scheduler scheduler_;
  grpc::AsyncGenericService service_;
  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::vector<std::thread> threads_;

  std::mutex mutex_;
  std::condition_variable all_ended_;
  std::atomic<size_t> calls_ = 0;
  std::atomic<uint64_t> wakings_ = 0;
  absl::flat_hash_map<const Call*, std::shared_ptr<Call>> sleepers_;
};

}  // namespace headwater::server
