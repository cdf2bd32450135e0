#include "headwater/client.h"

#include "client/src/saved_reader.h"
#include "client/src/transport.h"
#include "headwater/v1/monitor_service.pb.h"
#include "headwater/v1/seed_service.pb.h"

namespace headwater {

absl::StatusOr<v1::Seed> Client::CreateSeed(const std::string& id,
                                            const v1::SeedDefinition& definition,
                                            const SeedOptions& options) const {
  v1::CreateSeedRequest request;
  request.set_id(id);
  *request.mutable_definition() = definition;
  request.set_on_failure(options.on_failure);
  request.set_description(options.description);
  v1::CreateSeedResponse response;
  absl::Status status = transport_->Call("SeedService/CreateSeed", request, response);
  if (!status.ok()) return status;
  transport_->Warn(response.warnings());
  return response.seed();
}

absl::StatusOr<Stream> Client::Checkout(const std::string& stream,
                                        const CheckoutOptions& options) const {
  v1::CheckoutRequest request;
  request.set_stream(stream);
  request.set_description(options.description);
  request.set_fingerprint(options.fingerprint);
  const absl::StatusOr<v1::CheckoutResponse> response = internal::CheckOut(*transport_, request);
  if (!response.ok()) return response.status();
  return Stream(transport_, response->stream());
}

absl::StatusOr<Reader> Client::Restore(const std::string& saved) const {
  const absl::StatusOr<internal::SavedReader> state = internal::SavedReader::Parse(saved);
  if (!state.ok()) return state.status();
  absl::StatusOr<Stream> stream = Checkout(state->stream, {.fingerprint = state->fingerprint});
  if (!stream.ok()) return stream.status();
  return Reader(*std::move(stream), state->substream, state->position);
}

std::string Client::SaveMarks() const { return transport_->marks().Save(); }

absl::Status Client::RestoreMarks(const std::string& saved) const {
  return transport_->marks().Restore(saved);
}

absl::StatusOr<v1::StreamHealth> Client::Health(const std::string& stream) const {
  v1::GetHealthRequest request;
  request.set_stream(stream);
  v1::GetHealthResponse response;
  absl::Status status = transport_->Call("MonitorService/GetHealth", request, response);
  if (!status.ok()) return status;
  return response.health();
}

absl::StatusOr<v1::SeedExport> Client::Export(const std::string& id) const {
  return transport_->Export(id);
}

absl::StatusOr<v1::ImportSeedResponse> Client::Import(const v1::SeedExport& whole) const {
  absl::StatusOr<v1::ImportSeedResponse> response = transport_->Import(whole);
  if (response.ok()) transport_->Warn(response->warnings());
  return response;
}

absl::Status Client::Call(absl::string_view method, const google::protobuf::Message& request,
                          google::protobuf::Message& response) const {
  return transport_->Call(method, request, response);
}

}  // namespace headwater
