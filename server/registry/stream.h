#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "core/streams/seed.h"

namespace headwater::server {

// A stream that has been checked out. It never changes.
struct Stream {
  const core::Capacity& capacity() const { return seed.engine()->traits().capacity; }

  core::Seed seed;
  std::string name;  // "SEED_ID/NAME".
  uint64_t index = 0;
  std::string fingerprint;
  bool blocks_on_failure = false;
  std::string record_id = {};  // Empty if the ledger was down when the stream was looked up.
};

using StreamPtr = std::shared_ptr<const Stream>;

}  // namespace headwater::server
