#pragma once

#include <map>
#include <set>
#include <string>

#include "client/src/transport.h"
#include "core/streams/seed.h"
#include "headwater/local.h"
#include "headwater/v1/seed_service.pb.h"
#include "server/drawing/draw.h"

namespace headwater::internal {

// Answers the calls that need no ledger, by the server's own code.
class LocalTransport final : public Transport {
 public:
  static absl::StatusOr<std::shared_ptr<LocalTransport>> Open(const LocalOptions& options);
  explicit LocalTransport(const LocalOptions& options);

  absl::Status Call(absl::string_view method, const google::protobuf::Message& request,
                    google::protobuf::Message& response) override;
  std::unique_ptr<PendingDraw> StartDraw(v1::DrawRequest request, DrawMode mode) override;

 private:
  struct Found {
    core::Seed seed;
    v1::StreamDescriptor descriptor;
  };
  struct Claims {
    std::map<std::string, v1::Claim> by_worker;
    std::set<uint64_t> taken;
  };

  absl::Status Import(const std::string& path);
  absl::StatusOr<core::Seed> Define(const core::Seed& seed);
  absl::StatusOr<Found> Find(const std::string& stream, const std::string& fingerprint);
  absl::StatusOr<drawing::Draw> Plan(const v1::DrawRequest& request);

  absl::Status Answer(const v1::CreateSeedRequest& request, v1::CreateSeedResponse& response);
  absl::Status Answer(const v1::CheckoutRequest& request, v1::CheckoutResponse& response);
  absl::Status Answer(const v1::ClaimRequest& request, v1::ClaimResponse& response);

  const bool implicit_seeds_;
  drawing::Caches caches_;
  absl::Mutex records_mutex_;
  std::map<std::string, core::Seed> seeds_ ABSL_GUARDED_BY(records_mutex_);
  std::map<std::string, Claims> claims_ ABSL_GUARDED_BY(records_mutex_);
};

}  // namespace headwater::internal
