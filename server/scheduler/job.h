#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <string>

namespace headwater::server {

using Clock = std::chrono::steady_clock;

class Worker;

// Work for a Scheduler. It may be submitted again once it has finished.
class Job {
 public:
  // Runs with checkpoints, so it may be interrupted and run again. It throws nothing of its own.
  virtual void Run() = 0;
  // Once for each submission, when Run has returned or the job is cancelled.
  virtual void Finished() = 0;

 protected:
  ~Job() = default;

 private:
  friend class ReadyJobs;
  friend class Scheduler;
  friend class Worker;

  enum class State {
    kIdle,       // Not submitted.
    kReady,      // Wants a turn. If it has a thread, that sleeps.
    kRunning,    // Has a turn.
    kAside,      // Goes on with no turn: it waits for the ledger, or is being interrupted.
    kJoined,     // Waits on its thread while another job makes what it needs.
    kResting,    // Lost its thread while it was joined.
    kWantsSlot,  // Came to a wait when too many others were waiting.
  };

  // Its place in each line of ReadyJobs.
  struct Standing {
    std::string owner;
    uint64_t serial = 0;
    std::array<uint64_t, 2> rounds = {};
    Clock::duration allowance = {};  // Doubles whenever the progress reaches it.
    Clock::duration rank = {};       // The allowance, times the number of its owner's costly jobs.
    Clock::duration progress = {};   // Since the job last began.
    bool just_demoted = false;       // It has had no turn since its allowance doubled.
    size_t line = 0;                 // The one that gave it its latest turn.
  };

  // The scheduler's mutex guards all but the atomics.
  State state_ = State::kIdle;
  Standing standing_;
  Worker* worker_ = nullptr;
  Clock::time_point since_;  // When its turn or its rest began.
  bool restartable_ = true;
  bool has_slot_ = false;
  bool queued_for_slot_ = false;  // Then it keeps the slot, or it might queue for ever.
  std::atomic<bool> cancelled_ = false;
  std::atomic<bool> evicted_ = false;
};

}  // namespace headwater::server
