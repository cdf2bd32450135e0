// What a server remembers of the streams that it serves.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/synchronization/mutex.h"
#include "headwater/v1/health.pb.h"
#include "server/monitor/read_ranges.h"
#include "server/monitor/screen.h"
#include "server/monitor/window.h"

namespace headwater::server {

// Deep tests climb through windows of growing size as fresh values are served.
struct Ladder {
  uint64_t fresh = 0;      // Positions for an engine, and variates for a law.
  uint64_t tested_at = 0;  // What `fresh` was when the latest window was chosen.
  uint8_t rung = 0;        // The next window's.
  bool queued = false;
};

// One law as it is drawn from one stream.
struct LawWatch {
  uint64_t key = 0;  // Stands for the law, the type and whether it is antithetic.
  Screen screen;
  Ladder ladder = {};
};

// A deep window's results, packed: there are many, and few are ever read.
struct WindowRecord {
  using Label = std::pair<std::string, std::string>;  // The test and the variant.
  struct Result {
    const Label* label;
    double statistic;
    double p_value;
    double p_bound;
  };

  Window window;
  absl::Time time;
  std::vector<Result> results = {};
};

struct Watch {
  // Healthy, suspect or untested. Failure is in the VerdictBook.
  std::atomic<v1::HealthStatus> status = v1::HEALTH_STATUS_UNTESTED;
  std::atomic<uint64_t> last_used = 0;
  std::atomic<bool> has_rows = false;  // It has been drawn with columns or keys.
  std::atomic<uint8_t> waiting_samples = 0;
  std::atomic<uint8_t> waiting_reports = 0;
  std::atomic<uint64_t> tested_rows = 0;

  absl::Mutex mutex;
  ReadRanges read ABSL_GUARDED_BY(mutex);
  std::vector<LawWatch> laws ABSL_GUARDED_BY(mutex);  // The latest drawn first.
  Ladder ladder ABSL_GUARDED_BY(mutex);
  bool confirming ABSL_GUARDED_BY(mutex) = false;
  std::unique_ptr<v1::Evidence> suspicion ABSL_GUARDED_BY(mutex);
  std::vector<WindowRecord> history ABSL_GUARDED_BY(mutex);
  uint64_t served_values ABSL_GUARDED_BY(mutex) = 0;
  uint64_t audited_values ABSL_GUARDED_BY(mutex) = 0;
  uint64_t fresh_values ABSL_GUARDED_BY(mutex) = 0;
  uint64_t screened_values ABSL_GUARDED_BY(mutex) = 0;
  uint64_t deep_tested_values ABSL_GUARDED_BY(mutex) = 0;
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

  // Totals over all watches, which those who add to a watch keep, and use to bound memory.
  std::atomic<int64_t> ranges = 0;
  std::atomic<int64_t> records = 0;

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
};

}  // namespace headwater::server
