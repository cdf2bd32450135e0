#pragma once

#include <cstdint>
#include <memory>

#include "absl/status/statusor.h"
#include "headwater/v1/stream_service.pb.h"
#include "server/ledger/ledger.h"
#include "server/registry/stream.h"

namespace headwater::server {

// Applies the rules for seeds, streams and claims to a ledger, and remembers what never changes,
// so that a draw does not wait for the ledger. Safe to share between threads.
class Registry {
 public:
  struct Options {
    bool implicit_seeds = true;
    uint64_t max_seeds = 1'000'000;
    uint64_t max_streams = 10'000'000;
  };

  Registry(Ledger& ledger, Options options);
  ~Registry();

  absl::StatusOr<v1::CheckoutResponse> Checkout(const v1::CheckoutRequest& request);
  absl::StatusOr<v1::ClaimResponse> Claim(const v1::ClaimRequest& request);

  // A stream that has been checked out, by "SEED_ID/NAME". An empty fingerprint is not checked.
  absl::StatusOr<StreamPtr> Find(absl::string_view stream, absl::string_view fingerprint = {});
};

}  // namespace headwater::server
