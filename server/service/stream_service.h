#pragma once

#include "server/registry/registry.h"
#include "server/rpc/methods.h"
#include "server/service/delivery.h"

namespace headwater::server {

class StreamService {
 public:
  StreamService(Methods& methods, CursorHandler& cursors, Registry& registry, DrawResources& draws);

 private:
  class DrawResponder;
  class DrawNextResponder;

  template <typename Request>
  absl::StatusOr<StreamPtr> Find(const Caller& caller, Permission needed, const Request& request);

  absl::StatusOr<v1::CheckoutResponse> Checkout(const Caller& caller,
                                                const v1::CheckoutRequest& request);
  absl::StatusOr<v1::ClaimResponse> Claim(const Caller& caller, const v1::ClaimRequest& request);
  absl::StatusOr<v1::AddressOfResponse> AddressOf(const Caller& caller,
                                                  const v1::AddressOfRequest& request);
  absl::StatusOr<v1::AdvanceCursorResponse> AdvanceCursor(const Caller& caller,
                                                          const v1::AdvanceCursorRequest& request);
  absl::StatusOr<v1::ResetCursorResponse> ResetCursor(const Caller& caller,
                                                      const v1::ResetCursorRequest& request);
  absl::StatusOr<v1::GetCursorResponse> GetCursor(const Caller& caller,
                                                  const v1::GetCursorRequest& request);

  CursorHandler& cursors_;
  Registry& registry_;
  DrawResources& draws_;
};

}  // namespace headwater::server
