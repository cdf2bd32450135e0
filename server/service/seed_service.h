#pragma once

#include <atomic>

#include "headwater/v1/seed_service.pb.h"
#include "server/ledger/ledger.h"
#include "server/registry/registry.h"
#include "server/rpc/fair_share.h"
#include "server/rpc/methods.h"
#include "server/service/hold_handler.h"

namespace headwater::server {

class SeedService {
 public:
  SeedService(Methods& methods, Ledger& ledger, Registry& registry);

 private:
  class Export;
  class Import;

  absl::StatusOr<v1::CreateSeedResponse> CreateSeed(const Caller& caller,
                                                    const v1::CreateSeedRequest& request);
  absl::StatusOr<v1::GetSeedResponse> GetSeed(const Caller& caller,
                                              const v1::GetSeedRequest& request);
  absl::StatusOr<v1::ListSeedsResponse> ListSeeds(const Caller& caller,
                                                  const v1::ListSeedsRequest& request);
  absl::StatusOr<v1::ListStreamsResponse> ListStreams(const Caller& caller,
                                                      const v1::ListStreamsRequest& request);
  absl::StatusOr<v1::ListClaimsResponse> ListClaims(const Caller& caller,
                                                    const v1::ListClaimsRequest& request);
  absl::StatusOr<v1::ListCursorsResponse> ListCursors(const Caller& caller,
                                                      const v1::ListCursorsRequest& request);
  absl::StatusOr<v1::ListHoldsResponse> ListHolds(const Caller& caller,
                                                  const v1::ListHoldsRequest& request) {
    return holds_.List(caller.grant, request);
  }
  absl::StatusOr<v1::ReleaseCursorsResponse> ReleaseCursors(
      const Caller& caller, const v1::ReleaseCursorsRequest& request) {
    return holds_.Release(caller.grant, request);
  }

  absl::StatusOr<FairShare::Lease> BeginTransfer(const Caller& caller);
  absl::StatusOr<v1::Seed> ReadableSeed(const Grant& grant, absl::string_view id);
  // For "SEED_ID" or "SEED_ID/NAME".
  absl::Status CheckReadable(const Grant& grant, absl::string_view parent);

  Ledger& ledger_;
  Registry& registry_;
  HoldHandler holds_{ledger_, registry_};
  // Exports and imports cannot begin again, so each may keep a thread.
  FairShare transfers_{32};
  std::atomic<size_t> import_bytes_ = 0;  // Held by all imports that are under way.
};

}  // namespace headwater::server
