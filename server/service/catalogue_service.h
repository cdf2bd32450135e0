#pragma once

#include "headwater/v1/catalogue_service.grpc.pb.h"
#include "server/service/gate.h"

namespace headwater::server {

class CatalogueService final : public v1::CatalogueService::Service {
 public:
  explicit CatalogueService(Gate& gate) : gate_(gate) {}

  grpc::Status ListCatalogue(grpc::ServerContext* context, const v1::ListCatalogueRequest* request,
                             v1::ListCatalogueResponse* reply) override;

 private:
  Gate& gate_;
};

}  // namespace headwater::server
