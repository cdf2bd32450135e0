#pragma once

#include <atomic>
#include <cstdint>

#include "server/monitor/examiner.h"
#include "server/monitor/monitor.h"
#include "server/monitor/watch.h"

namespace headwater::server {

// The statistical work on the request path: tells fresh values from rereads, runs the cheap tests
// on them, and refers what is due to the examiner. Safe to share between threads.
class Intake {
 public:
  Intake(WatchTable& watches, Examiner& examiner) : watches_(watches), examiner_(examiner) {}

  void Take(const Served& served, uint64_t recomputed_values);

  uint64_t screened_values() const { return screened_values_; }

 private:
  // Returns the first position of the unbroken served run that the draw belongs to.
  uint64_t ScreenFresh(const Served& served, Watch& watch, LawWatch* law)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);
  // Whether a confirmation must be referred.
  bool Look(const Served& served, Watch& watch, Screen& screen)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);

  WatchTable& watches_;
  Examiner& examiner_;
  std::atomic<uint64_t> screened_values_ = 0;
};

}  // namespace headwater::server
