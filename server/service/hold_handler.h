#pragma once

#include <string>
#include <vector>

#include "headwater/v1/seed_service.pb.h"
#include "server/access/access_policy.h"
#include "server/registry/registry.h"

namespace headwater::server {

// Lists and ends holds on cursors. Each of these waits for the ledger.
class HoldHandler {
 public:
  HoldHandler(Ledger& ledger, Registry& registry) : ledger_(ledger), registry_(registry) {}

  absl::StatusOr<v1::ListHoldsResponse> List(const Grant& grant,
                                             const v1::ListHoldsRequest& request);
  absl::StatusOr<v1::ReleaseCursorsResponse> Release(const Grant& grant,
                                                     const v1::ReleaseCursorsRequest& request);

 private:
  absl::StatusOr<std::vector<HeldCursor>> Named(const Grant& grant,
                                                const v1::ReleaseCursorsRequest& request);
  absl::StatusOr<std::vector<HeldCursor>> Listed(const std::string& scope);

  Ledger& ledger_;
  Registry& registry_;
};

}  // namespace headwater::server
