// Seeds and streams, between messages and core.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "core/streams/seed.h"
#include "headwater/v1/resources.pb.h"

namespace headwater::mapping {

struct StreamName {
  // Reads and checks "SEED_ID/NAME".
  static absl::StatusOr<StreamName> Parse(absl::string_view text);
  std::string ToString() const { return seed_id + "/" + name; }

  std::string seed_id;
  std::string name;
};

core::SeedDefinition FromMessage(const v1::SeedDefinition& message);
v1::SeedDefinition ToMessage(const core::SeedDefinition& definition);

// Without a description, which only a ledger knows.
absl::StatusOr<v1::StreamDescriptor> Describe(const core::Seed& seed, absl::string_view name);

// Passes if `expected` is empty or equal to `actual`.
absl::Status CheckFingerprint(absl::string_view stream, absl::string_view expected,
                              absl::string_view actual);

}  // namespace headwater::mapping
