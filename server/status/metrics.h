#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace headwater::server {

class Monitor;
struct LedgerState;

// Counts for Prometheus. No label takes a value that a caller chooses. Safe to share between
// threads, and cheap enough for every call.
class Metrics {
 public:
  Metrics();
  ~Metrics();

  // `method` is an RPC's name, as a literal.
  void CallStarted();
  void CallEnded(absl::string_view method, absl::StatusCode code, double seconds);
  void ValuesServed(uint64_t values, uint64_t bytes);
  void OutOfMemory();
  void ConnectionRefused();

  // These counts, the monitor's and the ledger's, in Prometheus's text format.
  std::string Expose(const Monitor& monitor, const LedgerState& ledger, bool serving) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace headwater::server
