// A client whose server keeps seeds, claims and cursors, and which makes the values itself.
#include "client/src/local_compute.h"

#include "client/local/audit_sender.h"
#include "client/local/local_draws.h"
#include "core/base/status.h"
#include "headwater/internal/fork_guard.h"

namespace headwater::internal {
namespace {

class LocalCompute final : public Transport {
 public:
  LocalCompute(const ClientOptions& options, std::shared_ptr<Transport> server,
               std::shared_ptr<Transport> auditor)
      : Transport(options.on_warning), server_(std::move(server)), audit_(std::move(auditor)) {}

  ~LocalCompute() override {
    for (const std::string& word : audit_.Stop()) Warn(word);
  }

  bool inherited() const { return fork_guard_.inherited(); }

  absl::Status Call(absl::string_view method, const google::protobuf::Message& request,
                    google::protobuf::Message& response) override {
    HW_RETURN_IF_ERROR(server_->Call(method, request, response));
    if (const auto* checkout = dynamic_cast<const v1::CheckoutResponse*>(&response)) {
      audit_.Enquire(checkout->stream());
    }
    return absl::OkStatus();
  }

  std::unique_ptr<PendingDraw> StartDraw(const DescriptorPtr& stream, v1::DrawRequest request,
                                         DrawMode mode) override {
    // A forked child has no thread to report for it, and is refused as a served draw is.
    if (inherited()) return server_->StartDraw(stream, std::move(request), std::move(mode));
    return draws_.Start(*this, stream, std::move(request), std::move(mode));
  }

  absl::StatusOr<v1::AddressOfResponse> AddressOf(const DescriptorPtr& stream,
                                                  const v1::AddressOfRequest& request) override {
    return draws_.AddressOf(*stream, request);
  }

  absl::StatusOr<v1::SeedExport> Export(const std::string& id) override {
    return server_->Export(id);
  }
  absl::StatusOr<v1::ImportSeedResponse> Import(const v1::SeedExport& whole) override {
    return server_->Import(whole);
  }

 private:
  std::shared_ptr<Transport> server_;
  ForkGuard fork_guard_;
  AuditSender audit_;
  LocalDraws draws_{&audit_.log()};
};

}  // namespace
}  // namespace headwater::internal

void headwater_compute_locally(const headwater::ClientOptions& options,
                               std::shared_ptr<headwater::internal::Transport> auditor,
                               std::shared_ptr<headwater::internal::Transport>& transport) {
  using headwater::internal::LocalCompute;
  // A forked child leaks it, since it would wait there for a thread that does not exist.
  transport = {new LocalCompute(options, std::move(transport), std::move(auditor)),
               [](LocalCompute* owned) {
                 if (!owned->inherited()) delete owned;
               }};
}
