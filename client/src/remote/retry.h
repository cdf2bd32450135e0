#pragma once

#include <map>
#include <string>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "client/src/remote/connection.h"
#include "client/src/remote/failure.h"

namespace headwater::internal {

// Where, when and for how long one call is tried. Python's _retry.py has the same rules.
class Retry {
 public:
  explicit Retry(Connection& connection) : connection_(connection) { StartWaiting(); }

  Connection& connection() const { return connection_; }

  // Chooses the channel for the next attempt.
  const std::shared_ptr<grpc::Channel>& StartAttempt();
  absl::Duration ReplyTimeout() const;

  // OK to try again, after any pause. Otherwise the error to give the caller.
  absl::Status After(const Failure& failure);

  // Time counts only while the caller waits, and not while a call is fetching ahead.
  void StartWaiting();
  void NoteReply();
  void NoteProgress() { setbacks_ = {}; }
  void WarnIfLong() const;

 private:
  // Since the last progress.
  struct Setbacks {
    size_t failures = 0;
    size_t timeouts = 0;
    size_t doubts = 0;
    std::string latest;
    // From a server that said to go elsewhere, and how often each address has said so.
    absl::Status refusal;
    std::map<size_t, size_t> refusals;
  };

  absl::Duration TimeLeft() const;
  // False if none is left to try.
  bool MoveToNextAddress();
  absl::Status GiveUp(const absl::Status& latest) const;

  Connection& connection_;
  size_t address_ = 0;
  std::shared_ptr<grpc::Channel> channel_;
  absl::Time waiting_since_;
  absl::Time attempt_since_;
  absl::Time silent_since_;
  Setbacks setbacks_;
};

}  // namespace headwater::internal
