// Checks on records that callers supply.
#pragma once

#include <optional>
#include <string>

#include "absl/container/flat_hash_set.h"
#include "absl/status/statusor.h"
#include "core/streams/seed.h"
#include "headwater/v1/seed_service.pb.h"

namespace headwater::server {

// Admits only what a server could have recorded itself, part by part.
class ImportCheck {
 public:
  // Also puts the seed in canonical form.
  absl::Status Add(v1::SeedExport& part);

 private:
  absl::Status AddSeed(v1::SeedExport& part);
  absl::Status AddStream(const v1::StreamRecord& stream);
  absl::Status CheckClaim(const v1::Claim& claim) const;
  absl::Status CheckCursor(const v1::Cursor& cursor) const;
  absl::Status CheckVerdict(const v1::Verdict& verdict) const;
  absl::Status CheckListed(absl::string_view field, const std::string& stream) const;

  std::optional<core::Seed> seed_;
  absl::flat_hash_set<std::string> streams_;
};

}  // namespace headwater::server
