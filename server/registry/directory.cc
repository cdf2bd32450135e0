#include "server/registry/directory.h"

#include "core/base/status.h"
#include "proto/mapping/export_file.h"

namespace headwater::server {
namespace {

constexpr absl::Duration kFollowInterval = absl::Milliseconds(100);
constexpr uint64_t kStreamsLoadedAtStart = 100'000;
constexpr uint32_t kFollowPage = 1000;

}  // namespace

const absl::StatusOr<core::Seed>& KnownSeed::seed() const {
  std::call_once(built_, [this] {
    seed_ = mapping::RebuildSeed(record_);
    if (seed_.ok()) return;
    seed_ = absl::FailedPreconditionError(
        absl::StrCat("seed: this server cannot compute '", record_.id(),
                     "' as the ledger defines it: ", seed_.status().message()));
  });
  return seed_;
}

absl::StatusOr<StreamPtr> KnownSeed::MakeStream(absl::string_view stream,
                                                std::string record_id) const {
  HW_RETURN_IF_ERROR(seed().status());
  HW_ASSIGN_OR_RETURN(const uint64_t index,
                      seed_->StreamIndex(stream.substr(stream.find('/') + 1)));
  return std::make_shared<const Stream>(
      Stream{.seed = *seed_,
             .name = std::string(stream),
             .index = index,
             .fingerprint = seed_->StreamFingerprint(index),
             .blocks_on_failure = record_.on_failure() == v1::FAILURE_POLICY_BLOCK,
             .record_id = std::move(record_id)});
}

KnownStream::KnownStream(KnownSeedPtr seed, const v1::StreamRecord& record)
    : seed_(std::move(seed)),
      description_(record.description()),
      created_micros_(record.create_time().seconds() * 1'000'000 +
                      record.create_time().nanos() / 1000) {}

const absl::StatusOr<StreamPtr>& KnownStream::stream(absl::string_view name) const {
  std::call_once(built_, [&] {
    // Two ledgers do not first see a stream in the same microsecond, and an import keeps the time.
    stream_ = seed_->MakeStream(
        name, created_micros_ == 0 ? "" : absl::StrCat(absl::Hex(created_micros_)));
  });
  return stream_;
}

Directory::Directory(Ledger& ledger) : ledger_(ledger) {
  if (!ledger.shared()) return;
  follower_ = std::thread([this] { Follow(); });
  caught_up_.WaitForNotificationWithTimeout(absl::Seconds(3));
}

Directory::~Directory() {
  stopping_.Notify();
  if (follower_.joinable()) follower_.join();
}

absl::StatusOr<KnownSeedPtr> Directory::LoadSeed(absl::string_view id) {
  if (KnownSeedPtr known = RecallSeed(id)) return known;
  HW_ASSIGN_OR_RETURN(const std::optional<v1::Seed> record, ledger_.GetSeed(id));
  return record ? Remember(*record) : nullptr;
}

absl::StatusOr<KnownStreamPtr> Directory::LoadStream(absl::string_view stream) {
  if (KnownStreamPtr known = RecallStream(stream)) return known;
  HW_ASSIGN_OR_RETURN(const std::optional<v1::StreamRecord> record, ledger_.GetStream(stream));
  if (!record) return KnownStreamPtr();
  return Remember(*record);
}

KnownSeedPtr Directory::Remember(const v1::Seed& seed) {
  return seeds_.Keep(seed.id(), std::make_shared<const KnownSeed>(seed));
}

absl::StatusOr<KnownStreamPtr> Directory::Remember(const v1::StreamRecord& stream) {
  const std::string& name = stream.stream();
  HW_ASSIGN_OR_RETURN(KnownSeedPtr seed, LoadSeed(name.substr(0, name.find('/'))));
  if (seed == nullptr) {
    return absl::DataLossError(
        absl::StrCat("store: the ledger is damaged: it has '", name, "' but not its seed"));
  }
  return streams_.Keep(name, std::make_shared<const KnownStream>(std::move(seed), stream));
}

void Directory::Follow() {
  std::optional<uint64_t> count;
  do {
    // The ledger logs its own outages, and the next round goes on from the same place.
    CatchUp(count).IgnoreError();
    if (!caught_up_.HasBeenNotified()) caught_up_.Notify();
  } while (!stopping_.WaitForNotificationWithTimeout(kFollowInterval));
}

absl::Status Directory::CatchUp(std::optional<uint64_t>& count) {
  if (!count) {
    HW_ASSIGN_OR_RETURN(const uint64_t all, ledger_.StreamCount());
    count = all - std::min(all, kStreamsLoadedAtStart);
  }
  while (!stopping_.HasBeenNotified()) {
    HW_ASSIGN_OR_RETURN(const auto streams, ledger_.StreamsSince(*count, kFollowPage));
    for (const v1::StreamRecord& stream : streams) {
      HW_RETURN_IF_ERROR(Remember(stream).status());
      ++*count;
    }
    if (streams.size() < kFollowPage) break;
  }
  return absl::OkStatus();
}

}  // namespace headwater::server
