#pragma once

#include <atomic>

#include "headwater/v1/seed_service.grpc.pb.h"
#include "server/ledger/ledger.h"
#include "server/registry/registry.h"
#include "server/service/gate.h"

namespace headwater::server {

class SeedService final : public v1::SeedService::Service {
 public:
  SeedService(Gate& gate, Ledger& ledger, Registry& registry)
      : gate_(gate), ledger_(ledger), registry_(registry) {}

  grpc::Status CreateSeed(grpc::ServerContext* context, const v1::CreateSeedRequest* request,
                          v1::CreateSeedResponse* response) override;
  grpc::Status GetSeed(grpc::ServerContext* context, const v1::GetSeedRequest* request,
                       v1::GetSeedResponse* response) override;
  grpc::Status ListSeeds(grpc::ServerContext* context, const v1::ListSeedsRequest* request,
                         v1::ListSeedsResponse* response) override;
  grpc::Status ListStreams(grpc::ServerContext* context, const v1::ListStreamsRequest* request,
                           v1::ListStreamsResponse* response) override;
  grpc::Status ListClaims(grpc::ServerContext* context, const v1::ListClaimsRequest* request,
                          v1::ListClaimsResponse* response) override;
  grpc::Status ListCursors(grpc::ServerContext* context, const v1::ListCursorsRequest* request,
                           v1::ListCursorsResponse* response) override;
  grpc::Status ExportSeed(grpc::ServerContext* context, const v1::ExportSeedRequest* request,
                          grpc::ServerWriter<v1::ExportSeedResponse>* writer) override;
  grpc::Status ImportSeed(grpc::ServerContext* context,
                          grpc::ServerReader<v1::ImportSeedRequest>* reader,
                          v1::ImportSeedResponse* response) override;

 private:
  absl::StatusOr<v1::Seed> ReadableSeed(const Grant& grant, absl::string_view id);
  // For "SEED_ID" or "SEED_ID/NAME".
  absl::Status CheckReadable(const Grant& grant, absl::string_view parent);

  Gate& gate_;
  Ledger& ledger_;
  Registry& registry_;
  std::atomic<size_t> import_bytes_ = 0;  // Held by all imports that are under way.
};

}  // namespace headwater::server
