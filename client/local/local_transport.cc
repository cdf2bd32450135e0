// A client with no server.
#include "client/local/local_draws.h"
#include "client/local/local_ledger.h"
#include "core/base/status.h"
#include "headwater/local.h"
#include "proto/mapping/export_file.h"

namespace headwater {
namespace internal {
namespace {

class LocalTransport final : public Transport {
 public:
  explicit LocalTransport(const LocalOptions& options)
      : Transport(options.on_warning),
        ledger_(options.implicit_seeds.value_or(options.exports.empty())) {}

  absl::Status Call(absl::string_view method, const google::protobuf::Message& request,
                    google::protobuf::Message& response) override {
    if (const auto* create = dynamic_cast<const v1::CreateSeedRequest*>(&request)) {
      return ledger_.Call(method, WithHeldPolicy(*create), response);
    }
    absl::Status status = ledger_.Call(method, request, response);
    // Every seed is new to a process, so that is no sign of a mistyped ID.
    if (auto* checkout = dynamic_cast<v1::CheckoutResponse*>(&response)) {
      checkout->clear_created_seed();
    }
    return status;
  }

  std::unique_ptr<PendingDraw> StartDraw(const DescriptorPtr& stream, v1::DrawRequest request,
                                         DrawMode mode) override {
    return draws_.Start(*this, stream, std::move(request), std::move(mode));
  }

  absl::StatusOr<v1::AddressOfResponse> AddressOf(const DescriptorPtr& stream,
                                                  const v1::AddressOfRequest& request) override {
    return draws_.AddressOf(*stream, request);
  }

  absl::StatusOr<v1::SeedExport> Export(const std::string& id) override {
    return ledger_.Export(id);
  }
  absl::StatusOr<v1::ImportSeedResponse> Import(const v1::SeedExport& whole) override {
    return ledger_.Import(whole);
  }

 private:
  // With nothing to block a stream, another failure policy is no conflict.
  v1::CreateSeedRequest WithHeldPolicy(v1::CreateSeedRequest request) {
    v1::GetSeedRequest get;
    v1::GetSeedResponse held;
    get.set_id(request.id());
    if (ledger_.Call("SeedService/GetSeed", get, held).ok()) {
      request.set_on_failure(held.seed().on_failure());
    }
    return request;
  }

  LocalLedger ledger_;
  LocalDraws draws_;
};

}  // namespace
}  // namespace internal

absl::StatusOr<Client> ConnectLocal(const LocalOptions& options) {
  const Client client(std::make_shared<internal::LocalTransport>(options));
  for (const std::string& path : options.exports) {
    HW_ASSIGN_OR_RETURN(const v1::SeedExport whole, mapping::ReadExportFile("export", path));
    HW_RETURN_IF_ERROR(client.Import(whole).status());
  }
  return client;
}

}  // namespace headwater
