#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "core/streams/seed.h"
#include "headwater/v1/seed_service.pb.h"
#include "headwater/v1/stream_service.pb.h"

namespace headwater::internal {

// UNIMPLEMENTED, for what only a server can do.
absl::Status NeedsServer(absl::string_view what);

// The seeds, streams and claims of one process, in memory. Safe to share between threads.
class LocalLedger {
 public:
  // With `implicit_seeds`, a checkout of an unknown seed creates it with the defaults.
  explicit LocalLedger(bool implicit_seeds) : implicit_seeds_(implicit_seeds) {}

  // Answers CreateSeed, GetSeed, ListSeeds (in one page), Checkout and Claim as a server does.
  absl::Status Call(absl::string_view method, const google::protobuf::Message& request,
                    google::protobuf::Message& response);

  // Cursors are dropped, and a failed verdict becomes a warning.
  absl::StatusOr<v1::ImportSeedResponse> Import(const v1::SeedExport& whole);
  absl::StatusOr<v1::SeedExport> Export(const std::string& id);

 private:
  struct HeldStream {
    v1::StreamRecord record;
    std::map<std::string, v1::Claim> claims = {};  // By worker.
    std::set<uint64_t> claimed = {};
  };
  struct HeldSeed {
    core::Seed seed;
    v1::Seed record;
    std::map<std::string, HeldStream> streams = {};
    std::map<std::string, v1::Verdict> verdicts = {};  // From exports, by stream.
  };

  absl::StatusOr<HeldSeed*> Find(const std::string& id) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  // Each runs with the mutex held.
  absl::Status Answer(const v1::CreateSeedRequest& request, v1::CreateSeedResponse& response);
  absl::Status Answer(const v1::GetSeedRequest& request, v1::GetSeedResponse& response);
  absl::Status Answer(const v1::ListSeedsRequest& request, v1::ListSeedsResponse& response);
  absl::Status Answer(const v1::CheckoutRequest& request, v1::CheckoutResponse& response);
  absl::Status Answer(const v1::ClaimRequest& request, v1::ClaimResponse& response);

  const bool implicit_seeds_;
  absl::Mutex mutex_;
  std::map<std::string, HeldSeed> seeds_;
};

}  // namespace headwater::internal
