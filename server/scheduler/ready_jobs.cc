#include "server/scheduler/ready_jobs.h"

#include <algorithm>

namespace headwater::server {
namespace {

constexpr Clock::duration kFirstAllowance = std::chrono::milliseconds(4);
// A job keeps its place in the long line until it has had this much.
constexpr Clock::duration kFirstLongTurn = std::chrono::seconds(1);
constexpr int kLongOverShort = 2;

}  // namespace

void ReadyJobs::Admit(Job& job, absl::string_view owner, bool urgent) {
  job.standing_ = {.owner = std::string(owner),
                   .serial = ++admitted_,
                   .allowance = kFirstAllowance,
                   .rank = urgent ? Clock::duration() : kFirstAllowance};
  ++owners_[owner].jobs;
  SendToBack(kShort, job);
  SendToBack(kLong, job);
}

void ReadyJobs::Forget(const Job& job) {
  const auto owner = owners_.find(job.standing_.owner);
  if (HasProvedCostly(job)) --owner->second.costly_jobs;
  if (--owner->second.jobs == 0) owners_.erase(owner);
}

void ReadyJobs::Add(Job& job) {
  for (const size_t line : {kShort, kLong}) lines_[line].jobs.emplace(PlaceIn(line, job), &job);
}

void ReadyJobs::Remove(const Job& job) {
  for (const size_t line : {kShort, kLong}) lines_[line].jobs.erase(PlaceIn(line, job));
}

Job* ReadyJobs::Next() const {
  const auto& jobs = lines_[LineOwed()].jobs;
  return jobs.empty() ? nullptr : jobs.begin()->second;
}

bool ReadyJobs::IsAtAHead(const Job& job) const {
  return std::ranges::any_of(lines_, [&job](const Line& line) {
    return !line.jobs.empty() && line.jobs.begin()->second == &job;
  });
}

void ReadyJobs::Take(Job& job) {
  Remove(job);
  Job::Standing& standing = job.standing_;
  standing.line = LineOwed();
  standing.just_demoted = false;
  uint64_t& round = lines_[standing.line].round;
  round = std::max(round, standing.rounds[standing.line]);
}

void ReadyJobs::Charge(Job& job, Clock::duration used) {
  Job::Standing& standing = job.standing_;
  lines_[standing.line].used += used;
  standing.progress += used;
  if (standing.progress < standing.allowance) return;
  Owner& owner = owners_[standing.owner];
  if (!HasProvedCostly(job)) ++owner.costly_jobs;
  while (standing.allowance <= standing.progress) standing.allowance *= 2;
  standing.rank = standing.allowance * owner.costly_jobs;
  standing.just_demoted = true;
  SendToBack(kShort, job);
  if (standing.progress >= kFirstLongTurn) SendToBack(kLong, job);
}

ReadyJobs::Place ReadyJobs::FairPlace(const Job& job) {
  return {{}, job.standing_.rounds[kShort], job.standing_.serial};
}

bool ReadyJobs::HasProvedCostly(const Job& job) {
  return job.standing_.allowance > kFirstAllowance;
}

ReadyJobs::Place ReadyJobs::PlaceIn(size_t line, const Job& job) {
  const Job::Standing& standing = job.standing_;
  return {line == kShort ? standing.rank : Clock::duration(), standing.rounds[line],
          standing.serial};
}

size_t ReadyJobs::LineOwed() const {
  return lines_[kLong].used < kLongOverShort * lines_[kShort].used ? kLong : kShort;
}

void ReadyJobs::SendToBack(size_t line, Job& job) {
  uint64_t& last = owners_[job.standing_.owner].last_rounds[line];
  last = std::max(last, lines_[line].round) + 1;
  job.standing_.rounds[line] = last;
}

}  // namespace headwater::server
