// Lists of streams and seeds, by the start of their names.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "headwater/v1/health.pb.h"
#include "server/status/pages/name_search.h"
#include "server/status/pages/pages.h"

namespace headwater::server {

// What the reader typed as `prefix`.
struct NameFilter {
  // PERMISSION_DENIED if it lies outside the caller's grant.
  static absl::StatusOr<NameFilter> Read(const PageContext& context);

  std::string start;  // Without spaces at its ends, and up to a character that no name has.
  bool cut = false;   // Whether there was such a character.
};

plots::Html FilterForm(const NameFilter& filter, const char* page);

// Each stream's status and use.
absl::StatusOr<plots::Html> StreamTable(const PageContext& context,
                                        const std::vector<std::string>& names);

// The failed or the suspect streams that the filter and the caller's grant allow.
absl::StatusOr<FoundNames> FindTroubled(const PageContext& context, v1::HealthStatus status,
                                        const NameFilter& filter, const std::string& after,
                                        uint32_t limit);
// Each stream's status, and the reason for it.
absl::StatusOr<plots::Html> ReasonTable(const PageContext& context,
                                        const std::vector<std::string>& names);

}  // namespace headwater::server
