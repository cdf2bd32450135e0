#include "server/monitor/watch.h"

#include <algorithm>

#include "absl/hash/hash.h"

namespace headwater::server {

size_t WatchTable::ShardOf(absl::string_view stream) {
  return (absl::Hash<absl::string_view>()(stream) >> 32) % kShards;  // The maps use the low bits.
}

std::shared_ptr<Watch> WatchTable::Find(absl::string_view stream) const {
  const Shard& shard = shards_[ShardOf(stream)];
  const absl::MutexLock lock(&shard.mutex);
  const auto found = shard.watches.find(stream);
  return found == shard.watches.end() ? nullptr : found->second;
}

std::shared_ptr<Watch> WatchTable::FindOrAdd(absl::string_view stream) {
  Shard& shard = shards_[ShardOf(stream)];
  const absl::MutexLock lock(&shard.mutex);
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
    const absl::MutexLock lock(&watch.mutex);
    ranges -= static_cast<int64_t>(watch.read.size());
    records -= std::ssize(watch.history);
    return true;
  });
}

void WatchTable::ForEach(absl::FunctionRef<void(const std::string&, const Watch&)> visit) const {
  for (const Shard& shard : shards_) {
    const absl::MutexLock lock(&shard.mutex);
    for (const auto& [name, watch] : shard.watches) visit(name, *watch);
  }
}

}  // namespace headwater::server
