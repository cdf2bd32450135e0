#pragma once

#include <array>
#include <map>
#include <string>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/string_view.h"
#include "server/scheduler/job.h"

namespace headwater::server {

// Chooses whose turn it is. Each job stands in two lines, which share the time:
//
// - The short line favours jobs that have needed least so far (multi-level feedback; Corbato and
//   others, 1962), so that modest work passes huge work.
// - The long line stays with one job for seconds, so that costly jobs finish one after another. In
//   equal shares, a crowd of them would all miss their deadlines together.
//
// Both go round the owners (start-time fair queueing; Goyal, Vin and Cheng, 1996).
class ReadyJobs {
 public:
  using Place = std::tuple<Clock::duration, uint64_t, uint64_t>;

  // A job is known from Admit to Forget, and stands in the lines from Add to Remove.
  void Admit(Job& job, absl::string_view owner, bool urgent);
  void Forget(const Job& job);
  void Add(Job& job);
  void Remove(const Job& job);

  // The head of the line that is owed time, or null.
  Job* Next() const;
  bool IsAtAHead(const Job& job) const;
  // Removes a job for a turn, which Charge ends.
  void Take(Job& job);
  void Charge(Job& job, Clock::duration used);

  // An order that goes round the owners.
  static Place FairPlace(const Job& job);
  static bool HasProvedCostly(const Job& job);

 private:
  enum : size_t { kShort, kLong };

  struct Line {
    std::map<Place, Job*> jobs;
    uint64_t round = 0;
    Clock::duration used = {};
  };

  struct Owner {
    size_t jobs = 0;
    int64_t costly_jobs = 0;
    std::array<uint64_t, 2> last_rounds = {};
  };

  static Place PlaceIn(size_t line, const Job& job);
  size_t LineOwed() const;
  void SendToBack(size_t line, Job& job);

  std::array<Line, 2> lines_;
  absl::flat_hash_map<std::string, Owner> owners_;
  uint64_t admitted_ = 0;
};

}  // namespace headwater::server
