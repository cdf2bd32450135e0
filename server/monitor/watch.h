// What a server remembers of the streams that it serves.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/container/btree_set.h"
#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/synchronization/mutex.h"
#include "headwater/v1/health.pb.h"
#include "server/monitor/read_ranges.h"
#include "server/monitor/screen.h"
#include "server/monitor/suspicions.h"
#include "server/monitor/window.h"

namespace headwater::server {

// Deep tests climb through windows of growing size as a stream is used.
struct Ladder {
  uint64_t used = 0;       // Positions for an engine, and variates for a law.
  uint64_t tested_at = 0;  // What `used` was when the latest window was done.
  uint8_t step = 0;        // The next window's.
  bool queued = false;
};

// One law as it is drawn from one stream.
struct LawWatch {
  uint64_t key = 0;  // From LawKeyOf.
  Screen screen;
  Ladder ladder = {};
};

struct WindowRecord {
  Window window;
  absl::Time time;
  std::vector<Finding> findings = {};
};

// It holds no seed, engine or law, and no more than the start of a spec.
struct Watch {
  // Null if the law has been forgotten.
  LawWatch* FindLaw(uint64_t key) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex);

  // Healthy, suspect or untested, as WatchTable::Update sets it. Failure is in the VerdictBook.
  std::atomic<v1::HealthStatus> status = v1::HEALTH_STATUS_UNTESTED;
  std::atomic<uint64_t> last_used = 0;
  std::atomic<bool> has_rows = false;  // It has been drawn with columns or keys.
  std::atomic<uint8_t> waiting_samples = 0;
  std::atomic<uint8_t> waiting_reports = 0;
  std::atomic<uint32_t> waiting_jobs = 0;
  std::atomic<uint64_t> tested_rows = 0;
  std::atomic<uint64_t> pair_tests = 0;

  absl::Mutex mutex;
  ReadRanges read ABSL_GUARDED_BY(mutex);
  ReadRanges deep_tested ABSL_GUARDED_BY(mutex);
  std::vector<LawWatch> laws ABSL_GUARDED_BY(mutex);  // The latest drawn first.
  Ladder growth ABSL_GUARDED_BY(mutex);               // Counts rereads too.
  Ladder repeats ABSL_GUARDED_BY(mutex);              // Counts fresh positions.
  uint8_t pair_step ABSL_GUARDED_BY(mutex) = 0;
  bool has_new_substream ABSL_GUARDED_BY(mutex) = false;
  bool has_results ABSL_GUARDED_BY(mutex) = false;
  Suspicions suspicions ABSL_GUARDED_BY(mutex);
  std::vector<WindowRecord> history ABSL_GUARDED_BY(mutex);
  int64_t record_bytes ABSL_GUARDED_BY(mutex) = 0;  // Of those two.
  uint64_t served_values ABSL_GUARDED_BY(mutex) = 0;
  uint64_t audited_values ABSL_GUARDED_BY(mutex) = 0;
  uint64_t fresh_values ABSL_GUARDED_BY(mutex) = 0;
  uint64_t screened_values ABSL_GUARDED_BY(mutex) = 0;
  uint64_t deep_tested_values ABSL_GUARDED_BY(mutex) = 0;
  uint64_t read_ahead_positions ABSL_GUARDED_BY(mutex) = 0;
  double values_per_position ABSL_GUARDED_BY(mutex) = 0;  // In the latest draw.
  uint64_t largest_window ABSL_GUARDED_BY(mutex) = 0;
  uint64_t recomputed_values ABSL_GUARDED_BY(mutex) = 0;
  uint64_t confirmations ABSL_GUARDED_BY(mutex) = 0;
};

// A bounded number of watches by stream name: when it is full, a long idle one is forgotten. Safe
// to share between threads.
class WatchTable {
 public:
  static constexpr size_t kMostWatches = size_t{1} << 18;

  std::shared_ptr<Watch> Find(absl::string_view stream) const;
  std::shared_ptr<Watch> FindOrAdd(absl::string_view stream);
  void ForEach(absl::FunctionRef<void(const std::string&, const Watch&)> visit) const;

  // After a change to the watch's results, history or suspicions.
  void Update(const std::string& stream, Watch& watch) ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);
  // False once histories and suspicions have filled their memory, and must not grow.
  bool HasRoomForRecords() const;
  // In order, from the first name that is not before `from`, while `visit` returns true.
  void ForEachSuspect(absl::string_view from,
                      absl::FunctionRef<bool(const std::string&)> visit) const;

  // Of values that are both served and in a window of the deep tests, whichever came first.
  void CountDeepTested(Watch& watch, uint64_t values) ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);
  uint64_t deep_tested_values() const { return deep_tested_values_; }

  // Of served positions, over all watches. Those who add to a watch keep it, to bound memory.
  std::atomic<int64_t> ranges = 0;

 private:
  static constexpr size_t kShards = 64;

  struct alignas(64) Shard {
    mutable absl::Mutex mutex;
    absl::flat_hash_map<std::string, std::shared_ptr<Watch>> watches ABSL_GUARDED_BY(mutex);
    uint64_t uses ABSL_GUARDED_BY(mutex) = 0;
  };

  static size_t ShardOf(absl::string_view stream);
  void ForgetIdle(Shard& shard) ABSL_EXCLUSIVE_LOCKS_REQUIRED(shard.mutex);

  std::array<Shard, kShards> shards_;
  std::atomic<int64_t> record_bytes_ = 0;
  std::atomic<uint64_t> deep_tested_values_ = 0;
  mutable absl::Mutex suspects_mutex_;
  absl::btree_set<std::string> suspects_ ABSL_GUARDED_BY(suspects_mutex_);
};

}  // namespace headwater::server
