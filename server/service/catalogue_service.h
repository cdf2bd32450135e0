#pragma once

#include "headwater/v1/catalogue_service.pb.h"
#include "server/rpc/methods.h"

namespace headwater::server {

class CatalogueService {
 public:
  explicit CatalogueService(Methods& methods);

 private:
  absl::StatusOr<v1::ListCatalogueResponse> ListCatalogue(const Caller& caller,
                                                          const v1::ListCatalogueRequest& request);
};

}  // namespace headwater::server
