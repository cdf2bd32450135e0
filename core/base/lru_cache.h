#pragma once

#include <list>
#include <memory>
#include <optional>
#include <string>

#include "absl/cleanup/cleanup.h"
#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/hash/hash.h"
#include "absl/status/statusor.h"
#include "core/base/locks.h"
#include "core/base/once.h"

namespace headwater::core {

// Holds values up to a total number of bytes, and drops the least recently used. Callers state what
// a value keeps alive, and the cache adds its key and its own records. Safe between threads.
template <typename Value>
class LruCache {
 public:
  struct Made {
    Value value;
    std::optional<size_t> bytes;  // Unset for a value that is not to be kept.
  };

  explicit LruCache(size_t capacity) : capacity_(capacity) {}

  size_t bytes() const {
    const MutexLock lock(mutex_);
    return bytes_;
  }

  std::optional<Value> Get(absl::string_view text) {
    const Key key(text);
    const MutexLock lock(mutex_);
    return Touch(key);
  }

  // Removes the value from the cache.
  std::optional<Value> Take(absl::string_view text) {
    const Key key(text);
    const MutexLock lock(mutex_);
    const auto found = index_.find(key);
    if (found == index_.end()) return std::nullopt;
    Entries taken;
    Remove(found->second, taken);
    return std::move(taken.front().value);
  }

  // Replaces what the key had. A value that alone would outweigh the cache is not kept.
  void Put(std::string text, Value value, size_t bytes) {
    Entries outside;  // Made before the lock is taken, and destroyed after it is released.
    Entry& entry = outside.emplace_back(std::move(text), std::move(value), bytes);
    const MutexLock lock(mutex_);
    if (const auto found = index_.find(entry.key); found != index_.end()) {
      Remove(found->second, outside);
    }
    if (entry.bytes > capacity_) return;
    while (bytes_ + entry.bytes > capacity_) Remove(std::prev(entries_.end()), outside);
    index_.emplace(entry.key, outside.begin());
    entries_.splice(entries_.begin(), outside, outside.begin());
    bytes_ += entry.bytes;
  }

  // Threads that miss the same key together share one call of `make`, as under Once. They share a
  // refusal too, but it is not kept.
  absl::StatusOr<Value> FindOrMake(absl::string_view text,
                                   absl::FunctionRef<absl::StatusOr<Made>()> make) {
    const Key key(text);
    Flight* flight = nullptr;
    {
      const MutexLock lock(mutex_);
      if (std::optional<Value> kept = Touch(key)) return *std::move(kept);
      flight = &Join(key);
    }
    const absl::Cleanup leave = [&] { Leave(*flight); };
    flight->once.Call([&] {
      absl::StatusOr<Made> made = make();
      if (!made.ok()) {
        flight->result = made.status();
        return;
      }
      if (made->bytes) Put(flight->text, made->value, *made->bytes);
      flight->result = std::move(made->value);
    });
    return flight->result;
  }

 private:
  // Hashed outside the lock, since it may be megabytes long.
  struct Key {
    explicit Key(absl::string_view view)
        : hash(absl::Hash<absl::string_view>()(view)), text(view) {}
    Key(const Key& equal, const std::string& own) : hash(equal.hash), text(own) {}

    bool operator==(const Key&) const = default;
    template <typename State>
    friend State AbslHashValue(State state, const Key& key) {
      return State::combine(std::move(state), key.hash);
    }

    size_t hash;
    absl::string_view text;
  };

  struct Entry {
    // The list's links, the allocator's headers, and a slot of an index that has just doubled.
    static constexpr size_t kOverhead = 144;

    Entry(std::string own, Value kept, size_t held)
        : text(std::move(own)),
          key(text),
          value(std::move(kept)),
          bytes(held + text.capacity() + sizeof(Entry) + kOverhead) {}

    std::string text;
    Key key;
    Value value;
    size_t bytes;
  };
  using Entries = std::list<Entry>;

  // The making of one value.
  struct Flight {
    explicit Flight(const Key& wanted) : text(wanted.text), key(wanted, text) {}

    std::string text;
    Key key;
    Once once;
    absl::StatusOr<Value> result;
    size_t threads = 0;
  };

  std::optional<Value> Touch(const Key& key) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    const auto found = index_.find(key);
    if (found == index_.end()) return std::nullopt;
    entries_.splice(entries_.begin(), entries_, found->second);
    return found->second->value;
  }

  void Remove(typename Entries::iterator place, Entries& to) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    bytes_ -= place->bytes;
    index_.erase(place->key);
    to.splice(to.end(), entries_, place);
  }

  Flight& Join(const Key& key) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    auto found = flights_.find(key);
    if (found == flights_.end()) {
      auto flight = std::make_unique<Flight>(key);
      const Key own = flight->key;
      found = flights_.emplace(own, std::move(flight)).first;
    }
    ++found->second->threads;
    return *found->second;
  }

  void Leave(Flight& flight) {
    std::unique_ptr<Flight> over;
    const MutexLock lock(mutex_);
    if (--flight.threads == 0) over = std::move(flights_.extract(flight.key).mapped());
  }

  const size_t capacity_;
  mutable absl::Mutex mutex_;
  size_t bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  Entries entries_ ABSL_GUARDED_BY(mutex_);
  absl::flat_hash_map<Key, typename Entries::iterator> index_ ABSL_GUARDED_BY(mutex_);
  absl::flat_hash_map<Key, std::unique_ptr<Flight>> flights_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace headwater::core
