#pragma once

#include <list>
#include <optional>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/synchronization/mutex.h"

namespace headwater::core {

// Holds values up to a total weight, and drops the least recently used. Safe between threads.
template <typename Value>
class LruCache {
 public:
  explicit LruCache(size_t capacity) : capacity_(capacity) {}

  std::optional<Value> Get(absl::string_view key) {
    const absl::MutexLock lock(&mutex_);
    const auto found = index_.find(key);
    if (found == index_.end()) return std::nullopt;
    entries_.splice(entries_.begin(), entries_, found->second);
    return found->second->value;
  }

  // Removes the value from the cache.
  std::optional<Value> Take(absl::string_view key) {
    const absl::MutexLock lock(&mutex_);
    const auto found = index_.find(key);
    if (found == index_.end()) return std::nullopt;
    std::optional<Value> value = std::move(found->second->value);
    Erase(found->second);
    return value;
  }

  // Does nothing if the key is there, or if the value alone would outweigh the cache.
  void Put(std::string key, Value value, size_t weight) {
    const absl::MutexLock lock(&mutex_);
    if (weight > capacity_ || index_.contains(key)) return;
    while (weight_ + weight > capacity_) Erase(std::prev(entries_.end()));
    entries_.push_front({std::move(key), std::move(value), weight});
    index_[entries_.front().key] = entries_.begin();
    weight_ += weight;
  }

 private:
  struct Entry {
    std::string key;
    Value value;
    size_t weight;
  };
  using Place = typename std::list<Entry>::iterator;

  void Erase(Place place) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    weight_ -= place->weight;
    index_.erase(place->key);
    entries_.erase(place);
  }

  const size_t capacity_;
  absl::Mutex mutex_;
  size_t weight_ ABSL_GUARDED_BY(mutex_) = 0;
  std::list<Entry> entries_ ABSL_GUARDED_BY(mutex_);
  absl::flat_hash_map<absl::string_view, Place> index_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace headwater::core
