// What a client has been given by its ledger, so that one that lacks it cannot give it out again.
#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "headwater/v1/stream_service.pb.h"

namespace headwater::internal {

using MarkList = google::protobuf::RepeatedPtrField<v1::LedgerMark>;

// Keeps at least the 65,536 keys that were used last.
template <typename Value>
class RecentlyUsed {
 public:
  Value& operator[](const std::string& key) {
    constexpr size_t kGeneration = 65'536;
    if (const auto found = recent_.find(key); found != recent_.end()) return found->second;
    auto older = older_.extract(key);
    if (recent_.size() >= kGeneration) older_ = std::exchange(recent_, {});
    return recent_[key] = older ? std::move(older.mapped()) : Value();
  }

  void ForEach(absl::FunctionRef<void(const std::string&, const Value&)> visit) const {
    for (const auto* generation : {&older_, &recent_}) {
      for (const auto& [key, value] : *generation) visit(key, value);
    }
  }

 private:
  std::map<std::string, Value> recent_;
  std::map<std::string, Value> older_;
};

// Safe to share between threads.
class Marks {
 public:
  struct Moved {
    v1::LedgerMark mark;  // Empty from a server that has none.
    uint64_t from = 0;    // The start of the range taken. After a reset, UINT64_MAX.
  };
  struct Answer {
    std::string address;
    absl::Status status;
    v1::GetCursorResponse reply;
  };
  using AskEach = std::function<std::vector<Answer>(const v1::GetCursorRequest&)>;

  // For a client with several addresses, before any move.
  void SetAskEach(AskEach ask_each) { ask_each_ = std::move(ask_each); }

  // Makes a move through `send`, with the marks that it must carry, and returns its `from`.
  absl::StatusOr<uint64_t> Move(const v1::StreamDescriptor& stream, uint64_t substream,
                                absl::FunctionRef<absl::StatusOr<Moved>(const MarkList&)> send);

  // Before a claim where workers may collide: has `check` show the ledger the addresses' marks.
  absl::Status CheckAddresses(const v1::StreamDescriptor& stream,
                              absl::FunctionRef<absl::Status(const MarkList&)> check);
  // Refuses a claim that contradicts an earlier one.
  absl::Status NoteClaim(const v1::StreamDescriptor& stream, const std::string& worker,
                         uint64_t substream);

  std::string Save() const;
  // Adds to what is known.
  absl::Status Restore(absl::string_view saved);

 private:
  absl::StatusOr<MarkList> MarksOfAddresses(const v1::StreamDescriptor& stream, uint64_t substream);
  void Keep(const std::string& cursor, const v1::LedgerMark& mark);
  void Forget(const std::string& cursor, const MarkList& marks);
  // `stream` is its name and its fingerprint.
  absl::Status KeepClaim(const std::string& stream, const std::string& worker, uint64_t substream);

  AskEach ask_each_;
  std::atomic<bool> addresses_checked_ = false;
  mutable absl::Mutex mutex_;
  // Each cursor has the latest mark of each run that no later answer is known to include.
  RecentlyUsed<std::vector<v1::LedgerMark>> cursors_ ABSL_GUARDED_BY(mutex_);
  RecentlyUsed<std::string> substream_of_worker_ ABSL_GUARDED_BY(mutex_);
  RecentlyUsed<std::string> worker_of_substream_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace headwater::internal
