#include "server/service/catalogue_service.h"

#include "proto/mapping/listing.h"

namespace headwater::server {

grpc::Status CatalogueService::ListCatalogue(grpc::ServerContext* context,
                                             const v1::ListCatalogueRequest* /*request*/,
                                             v1::ListCatalogueResponse* reply) {
  return gate_.Pass(*context, "ListCatalogue", [reply](const Caller& /*any*/) {
    // Finding the capacities seeds every engine, so it is done once.
    static const auto* const kEngines = new auto(mapping::ListEngines());
    *reply->mutable_engines() = *kEngines;
    *reply->mutable_distributions() = mapping::ListDistributions();
    *reply->mutable_tests() = mapping::ListTests();
    return absl::OkStatus();
  });
}

}  // namespace headwater::server
