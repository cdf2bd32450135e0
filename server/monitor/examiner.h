#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <set>
#include <vector>

#include "core/statistics/battery.h"
#include "server/monitor/law_probe.h"
#include "server/monitor/verdict_book.h"
#include "server/monitor/watch.h"
#include "server/monitor/work_queue.h"

namespace headwater::server {

// Work for the examiner, and the draw that gave rise to it.
struct Referral {
  enum class Kind { kEngineWindow, kLawWindow, kConfirmation };

  Kind kind = Kind::kEngineWindow;
  std::shared_ptr<Watch> watch;
  StreamPtr stream;
  SamplerPtr sampler;
  LawTextPtr law;  // For a confirmation, null if only the engine is suspected.
  uint64_t law_key = 0;
  uint32_t coordinate = 0;
  // The unbroken run of served positions that ends with the draw.
  core::Address run_first;
  uint64_t run_last = 0;
  uint8_t rung = 0;
  // For an engine's window, the served values that each position stands for.
  double values_per_position = 0;
};

// Runs the deep tests and the confirmations, off the request path. Safe to share between threads.
class Examiner {
 public:
  Examiner(WatchTable& watches, VerdictBook& verdicts, WorkQueue& queue, double false_alarm_budget);

  // The p-value at or below which served values make a stream suspect.
  double suspicion_level() const { return suspicion_level_; }

  // Whether the ladder's next window is due. If so, the caller must refer it.
  static bool ClaimWindow(Ladder& ladder, Referral::Kind kind, const core::Sampler& sampler);
  // Makes the stream suspect. If this returns true, the caller must refer a confirmation.
  static bool Suspect(Watch& watch, v1::Evidence evidence)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);

  // The caller holds no watch's mutex.
  void Refer(Referral referral);

  // Queues other work for a stream, unless it has no room. `waiting` counts that kind of work.
  static bool HasRoom(const std::atomic<uint8_t>& waiting) { return waiting < kMostDeferred; }
  void Defer(const std::shared_ptr<Watch>& watch, std::atomic<uint8_t> Watch::*waiting,
             Urgency urgency, size_t bytes, std::function<void()> work);

  // On the queue's thread, notes the results of a pool of rows that ends with `last`, and tells
  // whether they give doubt. No engine's window has covered the keyed rows.
  bool RecordRows(const Referral& last, uint64_t rows, uint64_t keyed_rows,
                  std::vector<statistics::Result> results);

  uint64_t deep_tested_values() const { return deep_tested_values_; }
  uint64_t confirmations() const { return confirmations_; }

 private:
  static constexpr uint8_t kMostDeferred = 8;

  struct Findings {
    Window window;
    std::vector<statistics::Result> results = {};
  };

  void Examine(Referral referral);
  static Findings ExamineEngine(const Referral& referral);
  static Findings ExamineLaw(const Referral& referral);
  void Record(const Referral& referral, Watch& watch, const Findings& findings)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);
  bool Decide(const Referral& referral);
  void Fail(const Stream& stream, const std::vector<v1::Evidence>& evidence);

  WatchTable& watches_;
  VerdictBook& verdicts_;
  WorkQueue& queue_;
  const double false_alarm_budget_;
  const double suspicion_level_;
  std::set<WindowRecord::Label> labels_;  // Only the queue's thread adds to it.
  std::atomic<uint64_t> deep_tested_values_ = 0;
  std::atomic<uint64_t> confirmations_ = 0;
};

}  // namespace headwater::server
