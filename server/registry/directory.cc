#include "server/registry/directory.h"

#include "core/base/sha256.h"
#include "core/base/status.h"
#include "proto/mapping/export_file.h"
#include "proto/mapping/names.h"

namespace headwater::server {
namespace {

constexpr absl::Duration kFollowInterval = absl::Milliseconds(100);
constexpr uint64_t kStreamsLoadedAtStart = 100'000;
constexpr uint32_t kFollowPage = 1000;
constexpr size_t kStreamFactsBytes = 96;  // The fingerprint's digits, and the allocator's headers.

using MadeSeed = core::LruCache<core::Seed>::Made;

std::string EngineKey(absl::string_view id, absl::string_view fingerprint) {
  return absl::StrCat(id, "/", fingerprint);
}

}  // namespace

KnownStream::KnownStream(const v1::StreamRecord& record)
    : description_(record.description()),
      created_micros_(record.create_time().seconds() * 1'000'000 +
                      record.create_time().nanos() / 1000) {}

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
  if (KnownSeedPtr known = RecallSeed(seed.id())) return known;
  auto known = std::make_shared<const v1::Seed>(seed);
  constexpr size_t kHeadersBytes = 192;  // The allocator's, which protobuf does not count.
  seeds_.Put(seed.id(), known, known->SpaceUsedLong() + kHeadersBytes);
  return known;
}

absl::StatusOr<KnownStreamPtr> Directory::Remember(const v1::StreamRecord& stream) {
  HW_RETURN_IF_ERROR(SeedOfStream(stream.stream()).status());
  if (KnownStreamPtr known = RecallStream(stream.stream())) return known;
  auto known = std::make_shared<const KnownStream>(stream);
  streams_.Put(stream.stream(), known,
               sizeof(KnownStream) + kStreamFactsBytes + stream.description().size());
  return known;
}

absl::StatusOr<core::Seed> Directory::MakeSeed(const std::string& id,
                                               const v1::SeedDefinition& definition) {
  const core::Sha256Digest digest = core::Sha256(definition.SerializeAsString());
  // No ID holds a space, so this is no key of a recorded seed.
  const std::string key = absl::StrCat(" ", std::string(digest.begin(), digest.end()), id);
  return engines_.FindOrMake(key, [&]() -> absl::StatusOr<MadeSeed> {
    HW_ASSIGN_OR_RETURN(const core::Seed seed,
                        core::Seed::Make(id, mapping::FromMessage(definition)));
    engines_.Put(EngineKey(id, seed.Fingerprint()), seed, seed.MemoryBytes());
    return MadeSeed{seed, seed.MemoryBytes()};
  });
}

absl::StatusOr<StreamPtr> Directory::Open(const KnownStream& known, absl::string_view name) {
  HW_ASSIGN_OR_RETURN(const KnownSeedPtr record, SeedOfStream(name));
  return Open(known, name, *record);
}

absl::StatusOr<StreamPtr> Directory::Open(const KnownStream& known, absl::string_view name,
                                          const v1::Seed& record) {
  HW_ASSIGN_OR_RETURN(core::Seed seed, Built(record));
  known.derived_.Call([&] {
    known.index_ = seed.StreamIndex(name.substr(name.find('/') + 1));
    if (known.index_.ok()) known.fingerprint_ = seed.StreamFingerprint(*known.index_);
  });
  HW_RETURN_IF_ERROR(known.index_.status());
  // Two ledgers do not first see a stream in the same microsecond, and an import keeps the time.
  const int64_t micros = known.created_micros_;
  return std::make_shared<const Stream>(
      Stream{.seed = std::move(seed),
             .name = std::string(name),
             .index = *known.index_,
             .fingerprint = known.fingerprint_,
             .blocks_on_failure = record.on_failure() == v1::FAILURE_POLICY_BLOCK,
             .record_id = micros == 0 ? "" : absl::StrCat(absl::Hex(micros))});
}

absl::StatusOr<KnownSeedPtr> Directory::SeedOfStream(absl::string_view stream) {
  HW_ASSIGN_OR_RETURN(KnownSeedPtr seed, LoadSeed(stream.substr(0, stream.find('/'))));
  if (seed != nullptr) return seed;
  return absl::DataLossError(
      absl::StrCat("store: the ledger is damaged: it has '", stream, "' but not its seed"));
}

absl::StatusOr<core::Seed> Directory::Built(const v1::Seed& record) {
  const auto build = [&]() -> absl::StatusOr<MadeSeed> {
    const absl::StatusOr<core::Seed> seed = mapping::RebuildSeed(record);
    if (seed.ok()) return MadeSeed{*seed, seed->MemoryBytes()};
    return absl::FailedPreconditionError(
        absl::StrCat("seed: this server cannot compute '", record.id(),
                     "' as the ledger defines it: ", seed.status().message()));
  };
  return engines_.FindOrMake(EngineKey(record.id(), record.fingerprint()), build);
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
