#include "client/local/local_draws.h"

#include <optional>

#include "client/local/audit_draws.h"
#include "client/local/thread_team.h"
#include "proto/mapping/draw.h"
#include "proto/mapping/names.h"

namespace headwater::internal {
namespace {

void AddRows(const DrawMode& mode, core::DrawRequest& request) {
  for (const Column& column : mode.each) {
    request.columns.push_back(
        {.parameter = column.parameter(),
         .type = column.whole() ? core::ValueType::kInt64 : core::ValueType::kFloat64,
         .width = column.width(),
         .bytes = column.bytes()});
  }
  const auto add_part = [&request]<typename Item>(const std::vector<Item>& items) {
    if constexpr (std::is_same_v<Item, std::string>) {
      request.key.emplace_back(std::vector<absl::string_view>(items.begin(), items.end()));
    } else {
      request.key.emplace_back(std::span(items));
    }
  };
  for (const KeyPart& part : mode.key) std::visit(add_part, part.items());
}

class LocalDraw final : public PendingDraw {
 public:
  LocalDraw(LocalDraws& draws, Transport& transport, DescriptorPtr stream, v1::DrawRequest request,
            DrawMode mode)
      : draws_(draws),
        transport_(transport),
        stream_(std::move(stream)),
        request_(std::move(request)),
        mode_(std::move(mode)) {}

  bool done() const override { return draw_ && draw_->remaining().variates == 0; }

  absl::StatusOr<Chunk> Next(std::span<std::byte> room) override {
    constexpr size_t kPartBytes = size_t{64} << 10;  // Stays in cache until the caller copies it.
    constexpr size_t kTeamPartBytes = size_t{8} << 20;
    if (!draw_) HW_RETURN_IF_ERROR(Plan());
    if (account_ != nullptr && !account_->quiet()) {
      HW_ASSIGN_OR_RETURN(const std::vector<std::string> warnings, account_->Admit());
      for (const std::string& warning : warnings) transport_.Warn(warning);
    }
    const size_t least = room.empty() && mode_.threads > 1 ? kTeamPartBytes : kPartBytes;
    const size_t bytes = draw_->NextPartBytes(std::max(room.size(), least));
    Chunk chunk;
    if (bytes > room.size()) {
      const std::shared_ptr<std::byte[]> own(new std::byte[bytes]);
      room = {own.get(), bytes};
      chunk.owner = own;
    }
    const std::span<std::byte> values = room.first(bytes);
    HW_ASSIGN_OR_RETURN(const core::Range range, draw_->Fill(values));
    chunk.header = mapping::Describe(*draw_, range);
    chunk.parts = {values};
    if (account_ != nullptr) {
      RecordPart(*account_, *draw_, range, values);
      chunk.header.set_health(account_->health());
    }
    transport_.Warn(chunk.header.warnings());
    return chunk;
  }

 private:
  absl::Status Plan() {
    HW_ASSIGN_OR_RETURN(const core::Seed seed, draws_.SeedOf(*stream_));
    HW_RETURN_IF_ERROR(core::CheckBelow("substream", request_.substream(),
                                        seed.engine()->traits().capacity.substreams));
    HW_ASSIGN_OR_RETURN(core::DrawRequest plain,
                        mapping::FromMessage(request_, core::kMaxHeldNumbers));
    AddRows(mode_, plain);
    plain.team = ThreadTeam::OfAtMost(mode_.threads);
    HW_ASSIGN_OR_RETURN(core::Draw draw,
                        core::Draw::Plan(draws_.caches(), seed, stream_->index(), plain));
    draw_.emplace(std::move(draw));
    account_ = draws_.AccountOf(*stream_);
    return absl::OkStatus();
  }

  LocalDraws& draws_;
  Transport& transport_;
  DescriptorPtr stream_;
  v1::DrawRequest request_;
  DrawMode mode_;
  std::optional<core::Draw> draw_;
  std::shared_ptr<AuditAccount> account_;
};

}  // namespace

absl::StatusOr<core::Seed> LocalDraws::SeedOf(const v1::StreamDescriptor& stream) {
  const absl::string_view name = stream.stream();
  const absl::string_view id = name.substr(0, name.find('/'));
  using Made = core::LruCache<core::Seed>::Made;
  std::string key = absl::StrCat(id, "/", stream.definition().SerializeAsString());
  absl::StatusOr<core::Seed> seed = seeds_.FindOrMake(key, [&]() -> absl::StatusOr<Made> {
    HW_ASSIGN_OR_RETURN(const core::Seed made,
                        core::Seed::Make(id, mapping::FromMessage(stream.definition())));
    return Made{made, made.MemoryBytes()};
  });
  HW_RETURN_IF_ERROR(seed.status());
  key =
      absl::StrCat(seed->Fingerprint(), "/", stream.fingerprint(), "/", stream.index(), "/", name);
  if (checked_streams_.Get(key)) return seed;
  HW_ASSIGN_OR_RETURN(const auto parts, mapping::StreamName::Parse(name));
  HW_ASSIGN_OR_RETURN(const uint64_t index, seed->StreamIndex(parts.name));
  if (index != stream.index() || seed->StreamFingerprint(index) != stream.fingerprint()) {
    return absl::FailedPreconditionError(absl::StrCat(
        "fingerprint: the descriptor of ", name, " has been changed, or is of another release ",
        "that defines it otherwise; check the stream out again"));
  }
  checked_streams_.Put(std::move(key), true, 0);
  return seed;
}

absl::StatusOr<v1::AddressOfResponse> LocalDraws::AddressOf(const v1::StreamDescriptor& stream,
                                                            const v1::AddressOfRequest& request) {
  HW_ASSIGN_OR_RETURN(const core::Seed seed, SeedOf(stream));
  return mapping::AddressesOf(seed, request);
}

std::shared_ptr<AuditAccount> LocalDraws::AccountOf(const v1::StreamDescriptor& stream) {
  return audit_ == nullptr ? nullptr : audit_->Open(stream.stream(), stream.fingerprint());
}

std::unique_ptr<PendingDraw> LocalDraws::Start(Transport& transport, const DescriptorPtr& stream,
                                               v1::DrawRequest request, DrawMode mode) {
  return std::make_unique<LocalDraw>(*this, transport, stream, std::move(request), std::move(mode));
}

}  // namespace headwater::internal
