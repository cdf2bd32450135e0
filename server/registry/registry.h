#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "headwater/v1/stream_service.pb.h"
#include "server/ledger/ledger.h"
#include "server/registry/stream.h"

namespace headwater::server {

class Directory;
class KnownStream;

// Applies the rules for seeds, streams and claims to a ledger, and remembers what never changes,
// so that a draw does not wait for the ledger. Safe to share between threads.
class Registry {
 public:
  struct Options {
    bool implicit_seeds = true;
    uint64_t max_seeds = 1'000'000;
    uint64_t max_streams = 10'000'000;
    uint64_t max_claims = 10'000'000;
    uint64_t max_cursors = 10'000'000;
    uint64_t max_request_ids = 20'000'000;
  };

  // The prefix of the seed IDs that the caller may know of. Without one, NOT_FOUND suggests none.
  using Visible = std::optional<absl::string_view>;

  Registry(Ledger& ledger, Options options);
  ~Registry();

  absl::StatusOr<v1::CreateSeedResponse> CreateSeed(const v1::CreateSeedRequest& request);
  absl::StatusOr<v1::CheckoutResponse> Checkout(const v1::CheckoutRequest& request,
                                                Visible visible = {});
  absl::StatusOr<v1::ClaimResponse> Claim(const v1::ClaimRequest& request, Visible visible = {});

  absl::StatusOr<v1::Seed> FindSeed(absl::string_view id, Visible visible = {});
  // A stream that has been checked out, by "SEED_ID/NAME". An empty fingerprint is not checked.
  // NOT_FOUND only when the ledger has just said so.
  absl::StatusOr<StreamPtr> Find(absl::string_view stream, absl::string_view fingerprint = {},
                                 Visible visible = {});

  LedgerLimits limits() const {
    return {options_.max_seeds, options_.max_streams, options_.max_claims, options_.max_cursors,
            options_.max_request_ids};
  }

 private:
  using Known = std::shared_ptr<const KnownStream>;

  // Null if the stream has not been checked out.
  absl::StatusOr<Known> Lookup(absl::string_view stream, absl::string_view fingerprint);
  // Null if another caller has just created the seed with another definition.
  absl::StatusOr<Known> Record(const v1::CheckoutRequest& request, Visible visible,
                               v1::CheckoutResponse& response);
  absl::Status UnknownSeed(absl::string_view id, Visible visible);
  absl::Status UnknownStream(absl::string_view stream, Visible visible);

  Ledger& ledger_;
  const Options options_;
  const std::unique_ptr<Directory> directory_;
};

}  // namespace headwater::server
