#include "server/service/catalogue_service.h"

#include "core/base/interrupt.h"
#include "proto/mapping/listing.h"

namespace headwater::server {

CatalogueService::CatalogueService(Methods& methods) {
  Methods::Of add(methods, *this, "headwater.v1.CatalogueService");
  add.Unary("ListCatalogue", &CatalogueService::ListCatalogue);
}

absl::StatusOr<v1::ListCatalogueResponse> CatalogueService::ListCatalogue(
    const Caller& /*any*/, const v1::ListCatalogueRequest& /*request*/) {
  // Finding the capacities seeds every engine, so it is done once, and other callers wait for it.
  const core::ScopedInterruptHook uninterrupted(nullptr);
  static const auto* const kEngines = new auto(mapping::ListEngines());
  v1::ListCatalogueResponse response;
  *response.mutable_engines() = *kEngines;
  *response.mutable_distributions() = mapping::ListDistributions();
  *response.mutable_tests() = mapping::ListTests();
  return response;
}

}  // namespace headwater::server
