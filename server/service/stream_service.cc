#include "server/service/stream_service.h"

#include <optional>

#include "proto/mapping/draw.h"

namespace headwater::server {

class StreamService::DrawResponder final : public Responder {
 public:
  using Form = absl::StatusOr<Step> (Delivery::*)();

  DrawResponder(StreamService& service, Form form) : service_(service), form_(form) {}

  absl::StatusOr<Step> Next(Exchange& exchange) override {
    if (!delivery_) {
      HW_RETURN_IF_ERROR(exchange.Receive(request_));
      const Caller& caller = exchange.caller();
      HW_ASSIGN_OR_RETURN(StreamPtr stream, service_.Find(caller, Permission::kRead, request_));
      delivery_.emplace(service_.draws_, caller, std::move(stream), request_);
    }
    return ((*delivery_).*form_)();
  }

 private:
  StreamService& service_;
  const Form form_;
  v1::DrawRequest request_;
  std::optional<Delivery> delivery_;
};

class StreamService::DrawNextResponder final : public Responder {
 public:
  explicit DrawNextResponder(StreamService& service) : service_(service) {}

  absl::StatusOr<Step> Next(Exchange& exchange) override {
    if (!delivery_) {
      HW_RETURN_IF_ERROR(exchange.Receive(request_));
      const Caller& caller = exchange.caller();
      const v1::DrawRequest& draw = request_.draw();
      HW_ASSIGN_OR_RETURN(StreamPtr stream, service_.Find(caller, Permission::kWrite, draw));
      delivery_.emplace(service_.draws_, caller, std::move(stream), draw);
    }
    return delivery_->AtCursor(service_.cursors_, request_);
  }

 private:
  StreamService& service_;
  v1::DrawNextRequest request_;
  std::optional<Delivery> delivery_;
};

StreamService::StreamService(Methods& methods, CursorHandler& cursors, Registry& registry,
                             DrawResources& draws)
    : cursors_(cursors), registry_(registry), draws_(draws) {
  constexpr MethodTraits kStrict = {.strict = true};
  constexpr MethodTraits kBrief = {.brief = true, .strict = true};
  Methods::Of add(methods, *this, "headwater.v1.StreamService");
  add.Unary("Checkout", &StreamService::Checkout, kBrief);
  add.Unary("Claim", &StreamService::Claim, kStrict);
  add.Stepwise<DrawResponder>("Draw", kBrief, &Delivery::Whole);
  add.Stepwise<DrawResponder>("DrawStream", kBrief, &Delivery::NextPart);
  add.Unary("AddressOf", &StreamService::AddressOf, kBrief);
  add.Stepwise<DrawNextResponder>("DrawNext", kStrict);
  add.Unary("AdvanceCursor", &StreamService::AdvanceCursor, kStrict);
  add.Unary("ResetCursor", &StreamService::ResetCursor, kStrict);
  add.Unary("GetCursor", &StreamService::GetCursor, kStrict);
}

template <typename Request>
absl::StatusOr<StreamPtr> StreamService::Find(const Caller& caller, Permission needed,
                                              const Request& request) {
  HW_RETURN_IF_ERROR(caller.grant.Check(needed, request.stream()));
  HW_ASSIGN_OR_RETURN(StreamPtr stream,
                      registry_.Find(request.stream(), request.fingerprint(), caller.grant.prefix));
  HW_RETURN_IF_ERROR(
      core::CheckBelow("substream", request.substream(), stream->capacity().substreams));
  return stream;
}

absl::StatusOr<v1::CheckoutResponse> StreamService::Checkout(const Caller& caller,
                                                             const v1::CheckoutRequest& request) {
  HW_RETURN_IF_ERROR(caller.grant.Check(Permission::kRead, request.stream()));
  // Only a first checkout writes, so a reader may repeat one.
  if (!caller.grant.Check(Permission::kWrite, request.stream()).ok()) {
    const absl::Status found =
        registry_.Find(request.stream(), request.fingerprint(), caller.grant.prefix).status();
    if (absl::IsNotFound(found)) {
      return absl::PermissionDeniedError(
          absl::StrCat("token: a first checkout needs write permission; ", found.message()));
    }
    HW_RETURN_IF_ERROR(found);
  }
  return registry_.Checkout(request, caller.grant.prefix);
}

absl::StatusOr<v1::ClaimResponse> StreamService::Claim(const Caller& caller,
                                                       const v1::ClaimRequest& request) {
  HW_RETURN_IF_ERROR(caller.grant.Check(Permission::kWrite, request.stream()));
  return registry_.Claim(request, caller.grant.prefix);
}

absl::StatusOr<v1::AddressOfResponse> StreamService::AddressOf(
    const Caller& caller, const v1::AddressOfRequest& request) {
  HW_ASSIGN_OR_RETURN(const StreamPtr stream, Find(caller, Permission::kRead, request));
  return mapping::AddressesOf(stream->seed, request);
}

absl::StatusOr<v1::AdvanceCursorResponse> StreamService::AdvanceCursor(
    const Caller& caller, const v1::AdvanceCursorRequest& request) {
  HW_ASSIGN_OR_RETURN(const StreamPtr stream, Find(caller, Permission::kWrite, request));
  return cursors_.Advance(*stream, request);
}

absl::StatusOr<v1::ResetCursorResponse> StreamService::ResetCursor(
    const Caller& caller, const v1::ResetCursorRequest& request) {
  HW_ASSIGN_OR_RETURN(const StreamPtr stream, Find(caller, Permission::kWrite, request));
  return cursors_.Reset(*stream, request);
}

absl::StatusOr<v1::GetCursorResponse> StreamService::GetCursor(
    const Caller& caller, const v1::GetCursorRequest& request) {
  HW_ASSIGN_OR_RETURN(const StreamPtr stream, Find(caller, Permission::kRead, request));
  return cursors_.Get(*stream, request);
}

}  // namespace headwater::server
