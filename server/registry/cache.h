#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "absl/synchronization/mutex.h"

namespace headwater::server {

// A map of values that never change, which forgets those unused for longest. Each shard has two
// generations: a hit in the young one takes only a shared lock, a hit in the old one moves the
// value to the young, and a full young generation replaces the old. `Value` has a Bytes() method.
template <typename Value>
class Cache {
 public:
  using Pointer = std::shared_ptr<const Value>;

  // It keeps about the last `bytes` of values used, and at most twice that.
  explicit Cache(size_t bytes) : generation_bytes_(bytes / kShards) {}

  Pointer Find(absl::string_view key) {
    Shard& shard = ShardOf(key);
    Pointer aged;
    {
      const absl::ReaderMutexLock lock(&shard.mutex);
      if (const auto found = shard.young.find(key); found != shard.young.end())
        return found->second;
      if (const auto found = shard.old.find(key); found != shard.old.end()) aged = found->second;
    }
    return aged ? Keep(key, std::move(aged)) : nullptr;
  }

  // Returns the value that the key already has, if any, so that all callers share one.
  Pointer Keep(absl::string_view key, Pointer value) {
    Shard& shard = ShardOf(key);
    Map forgotten;  // Destroyed after the lock is released.
    const absl::MutexLock lock(&shard.mutex);
    if (const auto found = shard.young.find(key); found != shard.young.end()) return found->second;
    if (auto aged = shard.old.extract(key)) value = std::move(aged.mapped());
    if (shard.young_bytes >= generation_bytes_) {
      forgotten.swap(shard.old);
      shard.old.swap(shard.young);
      shard.young_bytes = 0;
    }
    shard.young_bytes += value->Bytes();
    shard.young.emplace(key, value);
    return value;
  }

 private:
  using Map = absl::flat_hash_map<std::string, Pointer>;

  static constexpr size_t kShards = 32;

  struct alignas(64) Shard {
    absl::Mutex mutex;
    Map young ABSL_GUARDED_BY(mutex);
    Map old ABSL_GUARDED_BY(mutex);
    size_t young_bytes ABSL_GUARDED_BY(mutex) = 0;
  };

  // Not the maps' own hash, of which each shard would then use only some values.
  Shard& ShardOf(absl::string_view key) {
    return shards_[std::hash<std::string_view>()({key.data(), key.size()}) % kShards];
  }

  const size_t generation_bytes_;
  std::array<Shard, kShards> shards_;
};

}  // namespace headwater::server
