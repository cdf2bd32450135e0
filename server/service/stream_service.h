#pragma once

#include <grpcpp/impl/service_type.h>

#include "server/registry/registry.h"
#include "server/service/draw_handler.h"

namespace headwater::server {

// headwater.v1.StreamService. Its methods are registered by hand, and not through the generated
// base class, so that draws can reply with bytes that are already encoded.
class StreamService final : public grpc::Service {
 public:
  StreamService(Gate& gate, CursorHandler& cursors, Registry& registry, DrawHandler& draws);

 private:
  template <typename Request, typename Response>
  void AddUnary(const char* path,
                absl::StatusOr<Response> (StreamService::*handle)(const Caller&, const Request&));
  void AddDrawStream();

  template <typename Request>
  absl::StatusOr<StreamPtr> Find(const Caller& caller, Permission needed, const Request& request);

  absl::StatusOr<v1::CheckoutResponse> Checkout(const Caller& caller,
                                                const v1::CheckoutRequest& request);
  absl::StatusOr<v1::ClaimResponse> Claim(const Caller& caller, const v1::ClaimRequest& request);
  absl::StatusOr<grpc::ByteBuffer> Draw(const Caller& caller, const v1::DrawRequest& request);
  absl::StatusOr<v1::AddressOfResponse> AddressOf(const Caller& caller,
                                                  const v1::AddressOfRequest& request);
  absl::StatusOr<grpc::ByteBuffer> DrawNext(const Caller& caller,
                                            const v1::DrawNextRequest& request);
  absl::StatusOr<v1::AdvanceCursorResponse> AdvanceCursor(const Caller& caller,
                                                          const v1::AdvanceCursorRequest& request);
  absl::StatusOr<v1::ResetCursorResponse> ResetCursor(const Caller& caller,
                                                      const v1::ResetCursorRequest& request);
  absl::StatusOr<v1::GetCursorResponse> GetCursor(const Caller& caller,
                                                  const v1::GetCursorRequest& request);

  Gate& gate_;
  CursorHandler& cursors_;
  Registry& registry_;
  DrawHandler& draws_;
};

}  // namespace headwater::server
