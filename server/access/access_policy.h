#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/sha256.h"

namespace headwater::server {

// Each includes those before it.
enum class Permission { kRead, kWrite, kAdmin };

// What one caller may do.
struct Grant {
  // PERMISSION_DENIED unless this covers the seed; `target` is "SEED_ID" or "SEED_ID/NAME".
  absl::Status Check(Permission needed, absl::string_view target) const;

  Permission permission = Permission::kAdmin;
  std::string prefix = {};  // Of the seed IDs.
};

// Maps bearer tokens to grants. Safe to share between threads.
class AccessPolicy {
 public:
  // Each line is "TOKEN read|write|admin [SEED_ID_PREFIX]". With no file, everyone may do
  // everything.
  static absl::StatusOr<std::unique_ptr<AccessPolicy>> Load(const std::string& token_file);

  // UNAUTHENTICATED unless the value of an Authorization header holds a known token.
  absl::StatusOr<Grant> Authenticate(absl::string_view authorization) const;

 private:
  struct Entry {
    core::Sha256Digest digest;  // The token itself is not kept.
    Grant grant;
  };

  absl::Status AddLine(absl::string_view line);

  std::vector<Entry> entries_;
};

}  // namespace headwater::server
