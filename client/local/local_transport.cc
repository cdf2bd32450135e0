#include "client/local/local_transport.h"

#include <filesystem>
#include <fstream>

#include "core/base/text.h"
#include "server/translate/export_file.h"
#include "server/translate/names.h"

namespace headwater {
namespace internal {
namespace {

absl::Status NeedsServer(absl::string_view what) {
  return absl::UnimplementedError(absl::StrCat(what, " needs a server; this client is local"));
}

class LocalDraw final : public PendingDraw {
 public:
  LocalDraw(Transport& transport, absl::StatusOr<drawing::Draw> draw)
      : transport_(transport), draw_(std::move(draw)) {}

  bool done() const override { return begun_ && draw_->remaining().variates == 0; }

  absl::StatusOr<Chunk> Next() override {
    constexpr size_t kPartBytes = size_t{64} << 10;  // Stays in cache until the caller copies it.
    if (!draw_.ok()) return draw_.status();
    begun_ = true;
    const size_t bytes = draw_->NextPartBytes(kPartBytes);
    const std::shared_ptr<std::byte[]> room(new std::byte[bytes]);
    const std::span<std::byte> values(room.get(), bytes);
    Chunk chunk{.header = draw_->Describe(draw_->Fill(values)), .parts = {values}, .owner = room};
    transport_.Warn(chunk.header.warnings());
    return chunk;
  }

 private:
  Transport& transport_;
  absl::StatusOr<drawing::Draw> draw_;
  bool begun_ = false;
};

absl::StatusOr<std::string> ReadExportFile(const std::string& path) {
  std::error_code error;
  const uintmax_t size = std::filesystem::file_size(path, error);
  std::string text(error || size > translate::kMaxExportFileBytes ? 0 : size, '\0');
  std::ifstream file(path, std::ios::binary);
  if (text.empty() || !file.read(text.data(), static_cast<std::streamsize>(text.size()))) {
    return core::Invalid("export", "must name a readable file of 1 byte to 1 GiB; got ",
                         core::Quoted(path));
  }
  return text;
}

}  // namespace

LocalTransport::LocalTransport(const LocalOptions& options)
    : Transport(options.on_warning),
      implicit_seeds_(options.implicit_seeds.value_or(options.exports.empty())) {}

absl::StatusOr<std::shared_ptr<LocalTransport>> LocalTransport::Open(const LocalOptions& options) {
  auto transport = std::make_shared<LocalTransport>(options);
  for (const std::string& path : options.exports) HW_RETURN_IF_ERROR(transport->Import(path));
  return transport;
}

absl::Status LocalTransport::Import(const std::string& path) {
  HW_ASSIGN_OR_RETURN(const std::string text, ReadExportFile(path));
  HW_ASSIGN_OR_RETURN(const v1::SeedExport exported, translate::ReadExport(text));
  HW_ASSIGN_OR_RETURN(const core::Seed seed, translate::RebuildSeed(exported.seed()));
  HW_RETURN_IF_ERROR(Define(seed).status());
  for (const v1::Verdict& verdict : exported.verdicts()) {
    if (verdict.failed()) Warn(verdict.stream() + " had failed its tests when it was exported");
  }
  const absl::MutexLock lock(&records_mutex_);
  for (const v1::Claim& claim : exported.claims()) {
    claims_[claim.stream()].by_worker[claim.worker()] = claim;
    claims_[claim.stream()].taken.insert(claim.substream());
  }
  return absl::OkStatus();
}

absl::StatusOr<core::Seed> LocalTransport::Define(const core::Seed& seed) {
  const absl::MutexLock lock(&records_mutex_);
  const core::Seed& held = seeds_.try_emplace(seed.id(), seed).first->second;
  if (held.Fingerprint() == seed.Fingerprint()) return held;
  return absl::AlreadyExistsError("id: seed " + seed.id() + " has another definition here");
}

absl::StatusOr<LocalTransport::Found> LocalTransport::Find(const std::string& stream,
                                                           const std::string& fingerprint) {
  HW_ASSIGN_OR_RETURN(const translate::StreamName name, translate::StreamName::Parse(stream));
  const absl::MutexLock lock(&records_mutex_);
  const auto known = seeds_.find(name.seed_id);
  if (known == seeds_.end() && !implicit_seeds_) {
    return absl::NotFoundError("stream: seed " + name.seed_id +
                               " was not created here, and is in no export that was given");
  }
  HW_ASSIGN_OR_RETURN(const core::Seed seed,
                      known == seeds_.end() ? core::Seed::Make(name.seed_id) : known->second);
  HW_ASSIGN_OR_RETURN(v1::StreamDescriptor descriptor, translate::Describe(seed, name.name));
  HW_RETURN_IF_ERROR(translate::CheckFingerprint(stream, fingerprint, descriptor.fingerprint()));
  seeds_.try_emplace(name.seed_id, seed);
  return Found{seed, std::move(descriptor)};
}

absl::Status LocalTransport::Answer(const v1::CreateSeedRequest& request,
                                    v1::CreateSeedResponse& response) {
  HW_ASSIGN_OR_RETURN(core::Seed seed,
                      core::Seed::Make(request.id(), translate::FromMessage(request.definition())));
  HW_ASSIGN_OR_RETURN(seed, Define(seed));
  v1::Seed& record = *response.mutable_seed();
  record.set_id(seed.id());
  *record.mutable_definition() = translate::ToMessage(seed.definition());
  record.set_on_failure(v1::FAILURE_POLICY_FLAG);
  record.set_description(request.description());
  record.set_fingerprint(seed.Fingerprint());
  for (const std::string& warning : seed.Warnings()) response.add_warnings(warning);
  return absl::OkStatus();
}

absl::Status LocalTransport::Answer(const v1::CheckoutRequest& request,
                                    v1::CheckoutResponse& response) {
  HW_ASSIGN_OR_RETURN(const Found found, Find(request.stream(), request.fingerprint()));
  *response.mutable_stream() = found.descriptor;
  for (const std::string& warning : found.seed.Warnings()) response.add_warnings(warning);
  return absl::OkStatus();
}

absl::Status LocalTransport::Answer(const v1::ClaimRequest& request, v1::ClaimResponse& response) {
  HW_ASSIGN_OR_RETURN(const Found found, Find(request.stream(), request.fingerprint()));
  const absl::MutexLock lock(&records_mutex_);
  Claims& claims = claims_[request.stream()];
  constexpr uint64_t kFewestSubstreams = uint64_t{1} << 40;
  const uint64_t last = found.descriptor.capacity().last_substream();
  if (last != 0 && last < kFewestSubstreams - 1 && !claims.by_worker.contains(request.worker())) {
    return absl::FailedPreconditionError(absl::StrCat(
        "worker: this seed has only ", core::Readable(core::Int128{last} + 1), " substreams, so ",
        "two processes' keys might get the same one; claim on a server, or number the workers"));
  }
  // ClaimedSubstream ends the search with an error once every substream has been tried.
  for (uint64_t collisions = 0; !claims.by_worker.contains(request.worker()); ++collisions) {
    HW_ASSIGN_OR_RETURN(const uint64_t substream,
                        found.seed.ClaimedSubstream(request.worker(), collisions));
    if (!claims.taken.insert(substream).second) continue;
    v1::Claim& claim = claims.by_worker[request.worker()];
    claim.set_substream(substream);
    claim.set_displaced(collisions != 0);
  }
  *response.mutable_claim() = claims.by_worker[request.worker()];
  return absl::OkStatus();
}

absl::Status LocalTransport::Call(absl::string_view method,
                                  const google::protobuf::Message& request,
                                  google::protobuf::Message& response) {
  if (const auto* create = dynamic_cast<const v1::CreateSeedRequest*>(&request)) {
    return Answer(*create, dynamic_cast<v1::CreateSeedResponse&>(response));
  }
  if (const auto* checkout = dynamic_cast<const v1::CheckoutRequest*>(&request)) {
    return Answer(*checkout, dynamic_cast<v1::CheckoutResponse&>(response));
  }
  if (const auto* claim = dynamic_cast<const v1::ClaimRequest*>(&request)) {
    return Answer(*claim, dynamic_cast<v1::ClaimResponse&>(response));
  }
  return NeedsServer(method);
}

absl::StatusOr<drawing::Draw> LocalTransport::Plan(const v1::DrawRequest& request) {
  HW_ASSIGN_OR_RETURN(const Found found, Find(request.stream(), request.fingerprint()));
  return drawing::Draw::Plan(caches_, found.seed, found.descriptor.index(), request);
}

std::unique_ptr<PendingDraw> LocalTransport::StartDraw(v1::DrawRequest request, DrawMode mode) {
  if (!mode.request_id.empty()) return std::make_unique<LocalDraw>(*this, NeedsServer("a cursor"));
  return std::make_unique<LocalDraw>(*this, Plan(request));
}

}  // namespace internal

absl::StatusOr<Client> ConnectLocal(const LocalOptions& options) {
  HW_ASSIGN_OR_RETURN(auto transport, internal::LocalTransport::Open(options));
  return Client(std::move(transport));
}

}  // namespace headwater
