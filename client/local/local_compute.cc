// A client whose server keeps seeds, claims and cursors, and which makes the values itself.
#include "client/src/local_compute.h"

#include "client/local/local_draws.h"

namespace headwater::internal {
namespace {

class LocalCompute final : public Transport {
 public:
  LocalCompute(const ClientOptions& options, std::shared_ptr<Transport> server)
      : Transport(options.on_warning), server_(std::move(server)) {}

  absl::Status Call(absl::string_view method, const google::protobuf::Message& request,
                    google::protobuf::Message& response) override {
    return server_->Call(method, request, response);
  }

  std::unique_ptr<PendingDraw> StartDraw(const DescriptorPtr& stream, v1::DrawRequest request,
                                         DrawMode /*mode*/) override {
    return draws_.Start(*this, stream, std::move(request));
  }

  absl::StatusOr<v1::SeedExport> Export(const std::string& id) override {
    return server_->Export(id);
  }
  absl::StatusOr<v1::ImportSeedResponse> Import(const v1::SeedExport& whole) override {
    return server_->Import(whole);
  }

 private:
  std::shared_ptr<Transport> server_;
  LocalDraws draws_;
};

}  // namespace
}  // namespace headwater::internal

void headwater_compute_locally(const headwater::ClientOptions& options,
                               std::shared_ptr<headwater::internal::Transport>& transport) {
  transport = std::make_shared<headwater::internal::LocalCompute>(options, std::move(transport));
}
