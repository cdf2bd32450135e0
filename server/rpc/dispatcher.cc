#include "server/rpc/dispatcher.h"

#include <pthread.h>

#include "server/rpc/call.h"

namespace headwater::server {
namespace {

// Each call that arrives is replaced by another that waits.
constexpr size_t kAwaitedCalls = 64;

}  // namespace

Dispatcher::Dispatcher(const Methods& methods, Gate& gate, size_t cores)
    : methods_(methods), gate_(gate), cores_(cores), scheduler_({.turns = cores}) {}

void Dispatcher::Register(grpc::ServerBuilder& builder) {
  builder.RegisterAsyncGenericService(&service_);
  queue_ = builder.AddCompletionQueue();
}

void Dispatcher::Start() {
  for (size_t i = 0; i < kAwaitedCalls; ++i) Call::Await(*this);
  for (size_t i = 0; i < cores_; ++i) threads_.emplace_back([this] { TakeEvents(); });
}

void Dispatcher::Stop() {
  {
    std::unique_lock lock(mutex_);
    all_ended_.wait(lock, [this] { return calls_ == 0; });
  }
  queue_->Shutdown();
  for (std::thread& thread : threads_) thread.join();
}

void Dispatcher::TakeEvents() {
  pthread_setname_np(pthread_self(), "network");
  void* tag = nullptr;
  for (bool ok = false; queue_->Next(&tag, &ok);) Call::Deliver(tag, ok);
}

void Dispatcher::WakeSleepers() {
  decltype(sleepers_) woken;
  {
    const std::lock_guard lock(mutex_);
    ++wakings_;
    woken.swap(sleepers_);
  }
  for (const auto& [address, call] : woken) call->Wake();
}

bool Dispatcher::AddSleeper(const std::shared_ptr<Call>& call, uint64_t wakings) {
  const std::lock_guard lock(mutex_);
  if (wakings != wakings_) return false;
  sleepers_.emplace(call.get(), call);
  return true;
}

void Dispatcher::RemoveSleeper(const Call& call) {
  const std::lock_guard lock(mutex_);
  sleepers_.erase(&call);
}

void Dispatcher::CallEnded() {
  if (--calls_ != 0) return;
  const std::lock_guard lock(mutex_);
  all_ended_.notify_all();
}

}  // namespace headwater::server
