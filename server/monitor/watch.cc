#include "server/monitor/watch.h"

#include <algorithm>

#include "absl/hash/hash.h"
#include "core/base/locks.h"

namespace headwater::server {
namespace {

constexpr int64_t kMostRecordBytes = int64_t{48} << 20;

size_t MemoryBytesOf(const WindowRecord& record) {
  size_t bytes = sizeof record + (record.window.law ? record.window.law->size() : 0) +
                 (record.window.partner ? record.window.partner->stream.size() : 0);
  for (const Finding& finding : record.findings) bytes += finding.MemoryBytes();
  return bytes;
}

}  // namespace

LawWatch* Watch::FindLaw(uint64_t key) {
  const auto law = std::ranges::find(laws, key, &LawWatch::key);
  return law == laws.end() ? nullptr : &*law;
}

size_t WatchTable::ShardOf(absl::string_view stream) {
  return (absl::Hash<absl::string_view>()(stream) >> 32) % kShards;  // The maps use the low bits.
}

std::shared_ptr<Watch> WatchTable::Find(absl::string_view stream) const {
  const Shard& shard = shards_[ShardOf(stream)];
  const MutexLock lock(shard.mutex);
  const auto found = shard.watches.find(stream);
  return found == shard.watches.end() ? nullptr : found->second;
}

std::shared_ptr<Watch> WatchTable::FindOrAdd(absl::string_view stream) {
  Shard& shard = shards_[ShardOf(stream)];
  const MutexLock lock(shard.mutex);
  auto found = shard.watches.find(stream);
  if (found == shard.watches.end()) {
    if (shard.watches.size() >= kMostWatches / kShards) ForgetIdle(shard);
    found = shard.watches.emplace(stream, std::make_shared<Watch>()).first;
  }
  found->second->last_used.store(++shard.uses, std::memory_order_relaxed);
  return found->second;
}

// Forgets an eighth at a time, so that the scan costs little for each new stream.
void WatchTable::ForgetIdle(Shard& shard) {
  std::vector<uint64_t> uses;
  uses.reserve(shard.watches.size());
  for (const auto& [name, watch] : shard.watches) uses.push_back(watch->last_used);
  const auto eighth = uses.begin() + std::ssize(uses) / 8;
  std::ranges::nth_element(uses, eighth);
  absl::erase_if(shard.watches, [&](const auto& entry) {
    Watch& watch = *entry.second;
    // A watch that a draw or a queued test holds is in use.
    if (watch.last_used > *eighth || entry.second.use_count() > 1) return false;
    const MutexLock lock(watch.mutex);
    ranges -= static_cast<int64_t>(watch.read.size());
    record_bytes_ -= watch.record_bytes;
    if (watch.status == v1::HEALTH_STATUS_SUSPECT) {
      const MutexLock suspects_lock(suspects_mutex_);
      suspects_.erase(entry.first);
    }
    return true;
  });
}

void WatchTable::ForEach(absl::FunctionRef<void(const std::string&, const Watch&)> visit) const {
  for (const Shard& shard : shards_) {
    const MutexLock lock(shard.mutex);
    for (const auto& [name, watch] : shard.watches) visit(name, *watch);
  }
}

void WatchTable::Update(const std::string& stream, Watch& watch) {
  size_t bytes = watch.suspicions.MemoryBytes();
  for (const WindowRecord& record : watch.history) bytes += MemoryBytesOf(record);
  record_bytes_ += static_cast<int64_t>(bytes) - watch.record_bytes;
  watch.record_bytes = static_cast<int64_t>(bytes);

  const bool suspect = watch.suspicions.MakeSuspect();
  const v1::HealthStatus before =
      watch.status.exchange(suspect             ? v1::HEALTH_STATUS_SUSPECT
                            : watch.has_results ? v1::HEALTH_STATUS_HEALTHY
                                                : v1::HEALTH_STATUS_UNTESTED);
  if (suspect == (before == v1::HEALTH_STATUS_SUSPECT)) return;
  const MutexLock lock(suspects_mutex_);
  if (suspect) {
    suspects_.insert(stream);
  } else {
    suspects_.erase(stream);
  }
}

bool WatchTable::HasRoomForRecords() const { return record_bytes_ < kMostRecordBytes; }

void WatchTable::ForEachSuspect(absl::string_view from,
                                absl::FunctionRef<bool(const std::string&)> visit) const {
  const MutexLock lock(suspects_mutex_);
  auto name = suspects_.lower_bound(from);
  while (name != suspects_.end() && visit(*name)) ++name;
}

void WatchTable::CountDeepTested(Watch& watch, uint64_t values) {
  values = std::min(values, watch.fresh_values - watch.deep_tested_values);
  watch.deep_tested_values += values;
  deep_tested_values_.fetch_add(values, std::memory_order_relaxed);
}

}  // namespace headwater::server
