#include "server/usage/usage_book.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/hash/hash.h"
#include "absl/random/random.h"
#include "absl/time/clock.h"
#include "core/base/interrupt.h"
#include "core/base/locks.h"
#include "core/base/status.h"

namespace headwater::server {
namespace {

constexpr size_t kStreamsInBatch = 128;
// Other writes wait for a batch, so a long round leaves them this many times as long as it takes.
constexpr int kRestForWork = 19;
// A write whose answer was lost is sent again within a period, while other replicas write too.
constexpr int kRememberedWrites = 16;

size_t BytesOfEntry(const std::string& stream, const Tally& tally) {
  return 2 * sizeof(std::string) + stream.size() + tally.MemoryBytes();
}

bool Includes(const v1::UseRecord& record, uint64_t write) {
  return std::ranges::find(record.writes(), write) != record.writes().end();
}

void AddToStored(Tally tally, uint64_t write, std::string& stored) {
  v1::UseRecord before;
  if (!before.ParseFromString(stored) || Includes(before, write)) return;
  tally.Add(before);
  v1::UseRecord after = tally.ToRecord();
  const int kept = std::min(before.writes_size(), kRememberedWrites - 1);
  after.mutable_writes()->Add(before.writes().end() - kept, before.writes().end());
  after.add_writes(write);
  stored = after.SerializeAsString();
}

}  // namespace

UsageBook::UsageBook(Ledger& ledger, Options options)
    : ledger_(ledger), options_(options), thread_([this] { WriteInBackground(); }) {}

UsageBook::~UsageBook() {
  stopping_.Notify();
  thread_.join();
}

void UsageBook::Add(const Stream& stream, const core::Draw& draw, const core::Range& part) {
  if (part.variates == 0) return;
  Change(stream.name, [&](Tally& tally) { tally.Add(draw, part, absl::Now()); });
}

void UsageBook::Add(const Stream& stream, const v1::StreamReport& report) {
  if (report.ranges().empty() && report.scattered_values() == 0) return;
  Change(stream.name, [&](Tally& tally) { tally.Add(report, stream.capacity(), absl::Now()); });
}

absl::StatusOr<v1::StreamUse> UsageBook::Get(absl::string_view stream) {
  const ReaderMutexLock no_writes(writing_);
  HW_ASSIGN_OR_RETURN(const std::string stored, ledger_.GetUsage(stream));
  v1::UseRecord record;
  if (!record.ParseFromString(stored)) {
    return absl::DataLossError("ledger: the stream's summary of use cannot be read");
  }
  Tally total;
  {
    Shard& shard = ShardOf(stream);
    const MutexLock lock(shard.mutex);
    if (const auto found = shard.tallies.find(stream); found != shard.tallies.end()) {
      total = found->second;
    }
  }
  if (const auto found = round_.find(stream);
      found != round_.end() && !Includes(record, round_id_)) {
    total.Add(found->second.ToRecord());
  }
  total.Add(record);
  return total.Summarise();
}

UsageBook::Shard& UsageBook::ShardOf(absl::string_view stream) {
  return shards_[absl::HashOf(stream, 0) % shards_.size()];
}

void UsageBook::Change(const std::string& stream, absl::FunctionRef<void(Tally&)> change) {
  if (bytes_.load(std::memory_order_relaxed) >= options_.memory_bytes) {
    left_some_out_ = true;
    return;
  }
  const core::ScopedInterruptHook uninterrupted(nullptr);
  Shard& shard = ShardOf(stream);
  const MutexLock lock(shard.mutex);
  const auto [entry, is_new] = shard.tallies.try_emplace(stream);
  const size_t before = is_new ? 0 : BytesOfEntry(stream, entry->second);
  change(entry->second);
  if (const size_t after = BytesOfEntry(stream, entry->second); after != before) {
    bytes_ += after - before;  // It wraps rightly if the tally has shrunk.
  }
}

void UsageBook::WriteInBackground() {
  bool was_ok = true;
  absl::Time next_warning = absl::InfinitePast();
  for (absl::Duration rest = options_.period; !stopping_.WaitForNotificationWithTimeout(rest);) {
    const absl::Time start = absl::Now();
    const absl::Status status = WriteBatch().status();
    if (was_ok && !status.ok()) {
      spdlog::warn("summaries of use are not written for now: {}", std::string(status.message()));
    }
    was_ok = status.ok();
    if (start >= next_warning && left_some_out_.exchange(false)) {
      spdlog::warn("summaries of use leave out some draws: {} MiB of them wait for the ledger",
                   options_.memory_bytes >> 20);
      next_warning = start + absl::Minutes(1);
    }
    const ReaderMutexLock lock(writing_);
    rest = round_.empty() || !status.ok()
               ? options_.period
               : std::min((absl::Now() - start) * kRestForWork, options_.period);
  }
  const absl::Time deadline = absl::Now() + absl::Seconds(2);
  while (absl::Now() < deadline && WriteBatch().value_or(false)) {
  }
}

absl::StatusOr<bool> UsageBook::WriteBatch() {
  const MutexLock lock(writing_);
  if (round_.empty()) StartRound();
  if (round_.empty()) return false;
  std::vector<std::string> streams;
  std::vector<const Tally*> tallies;
  size_t bytes = 0;
  auto end = round_.begin();
  for (; end != round_.end() && streams.size() < kStreamsInBatch; ++end) {
    streams.push_back(end->first);
    tallies.push_back(&end->second);
    bytes += BytesOfEntry(end->first, end->second);
  }
  HW_RETURN_IF_ERROR(
      ledger_.UpdateUsage(streams, [&tallies, id = round_id_](size_t index, std::string& stored) {
        AddToStored(*tallies[index], id, stored);
      }));
  round_.erase(round_.begin(), end);
  bytes_ -= bytes;
  return true;
}

void UsageBook::StartRound() {
  round_id_ = absl::Uniform<uint64_t>(absl::BitGen());
  for (Shard& shard : shards_) {
    absl::flat_hash_map<std::string, Tally> taken;
    {
      const MutexLock lock(shard.mutex);
      taken.swap(shard.tallies);
    }
    for (auto& [stream, tally] : taken) round_.emplace(stream, std::move(tally));
  }
}

}  // namespace headwater::server
