#pragma once

#include <cstdint>
#include <memory>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace headwater::server {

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
};

}  // namespace headwater::server
