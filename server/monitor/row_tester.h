#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/base/lru_cache.h"
#include "server/monitor/examiner.h"
#include "server/monitor/intake.h"
#include "server/monitor/integrity.h"
#include "server/monitor/row_pool.h"

namespace headwater::server {

// Rows of one stream that wait for their tests.
struct RowSample {
  struct Item {
    Row row;
    core::SamplerOptions options = {};
    std::string sent = {};  // The first bytes that this server sent; empty for a worker's row.
    bool keyed = false;
  };

  StreamPtr stream;
  core::EnginePtr engine;
  std::vector<Item> items = {};
};

// Tests draws with columns or keys, by a sample of their rows. Off the request path, each is drawn
// again alone and goes through its own law's CDF into its stream's pool. Safe between threads.
class RowTester {
 public:
  RowTester(WatchTable& watches, Examiner& examiner, Intake& intake, Recomputer& recomputer)
      : watches_(watches), examiner_(examiner), intake_(intake), recomputer_(recomputer) {}

  void Take(const ServedRows& served, uint64_t recomputed_values);
  // Does nothing if too many of the stream's samples are waiting.
  void Submit(const std::shared_ptr<Watch>& watch, RowSample sample);

  uint64_t screened_values() const { return screened_values_; }

 private:
  struct Pool {
    RowPool uniforms;
    uint64_t keyed_rows = 0;
    RowSample::Item most_extreme = {};
  };

  void Test(const std::shared_ptr<Watch>& watch, const RowSample& sample);
  bool IsNew(const Stream& stream, const core::Address& address);
  std::optional<double> UniformOf(const Redrawn& variate, const core::Address& address);
  void AddToPool(Pool& pool, double uniform, bool keyed, const TestJob& row);

  WatchTable& watches_;
  Examiner& examiner_;
  Intake& intake_;
  Recomputer& recomputer_;
  TimeShare<100, 4> sampling_;
  std::atomic<uint64_t> samples_ = 0;
  std::atomic<uint64_t> screened_values_ = 0;

  // Only the queue's thread uses these.
  core::LruCache<std::shared_ptr<Pool>> pools_{size_t{16} << 20};
  std::vector<uint32_t> seen_;  // Digests of sampled addresses, each in the place of its hash.
  // The latest CDF, since the rows of a keyed draw often share their law.
  LawTextPtr cdf_law_;
  std::optional<core::ReferenceCdf> cdf_;
};

}  // namespace headwater::server
