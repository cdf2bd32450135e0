#include "server/registry/records.h"

#include <google/protobuf/util/time_util.h>

#include "core/base/status.h"
#include "core/base/text.h"
#include "proto/mapping/export_file.h"
#include "proto/mapping/names.h"
#include "proto/mapping/seed_record.h"
#include "server/ledger/ledger.h"

namespace headwater::server {
namespace {

constexpr size_t kMaxVerdictBytes = size_t{256} << 10;

absl::Status CheckRecordTime(const google::protobuf::Timestamp& time,
                             absl::string_view field = "create_time") {
  if (time.seconds() >= 0 &&
      time.seconds() <= google::protobuf::util::TimeUtil::kTimestampMaxSeconds &&
      time.nanos() >= 0 && time.nanos() < 1'000'000'000) {
    return absl::OkStatus();
  }
  return core::Invalid(field, "must be in the years 1970 to 9999");
}

}  // namespace

absl::Status ImportCheck::Add(v1::SeedExport& part) {
  if (!seed_) {
    HW_RETURN_IF_ERROR(AddSeed(part));
  } else if (part.has_seed() || part.version() != 0 || !part.format().empty()) {
    return core::Invalid("part", "only the first may have a format, a version or a seed");
  }
  for (const v1::StreamRecord& stream : part.streams()) HW_RETURN_IF_ERROR(AddStream(stream));
  for (const v1::Claim& claim : part.claims()) HW_RETURN_IF_ERROR(CheckClaim(claim));
  absl::flat_hash_set<std::pair<absl::string_view, uint64_t>> cursors;
  for (const v1::Cursor& cursor : part.cursors()) {
    HW_RETURN_IF_ERROR(CheckCursor(cursor));
    if (!cursors.emplace(cursor.stream(), cursor.substream()).second) {
      return core::Invalid("cursors", "substream ", cursor.substream(), " of '", cursor.stream(),
                           "' is there twice");
    }
  }
  for (const v1::Verdict& verdict : part.verdicts()) HW_RETURN_IF_ERROR(CheckVerdict(verdict));
  return absl::OkStatus();
}

absl::Status ImportCheck::AddSeed(v1::SeedExport& part) {
  HW_RETURN_IF_ERROR(mapping::CheckExportHeader(part));
  const v1::Seed& given = part.seed();
  HW_RETURN_IF_ERROR(CheckRecordTime(given.create_time()));
  HW_ASSIGN_OR_RETURN(seed_, mapping::RebuildSeed(given));
  HW_ASSIGN_OR_RETURN(v1::Seed record,
                      mapping::SeedRecord(*seed_, given.on_failure(), given.description()));
  if (given.has_create_time()) *record.mutable_create_time() = given.create_time();
  *part.mutable_seed() = std::move(record);
  return absl::OkStatus();
}

absl::Status ImportCheck::AddStream(const v1::StreamRecord& stream) {
  HW_ASSIGN_OR_RETURN(const auto name, mapping::StreamName::Parse(stream.stream()));
  if (name.seed_id != seed_->id()) {
    return core::Invalid("streams", "'", stream.stream(), "' is not of seed '", seed_->id(), "'");
  }
  HW_ASSIGN_OR_RETURN(const uint64_t index, seed_->StreamIndex(name.name));
  const std::string fingerprint = seed_->StreamFingerprint(index);
  if (stream.index() != index || stream.fingerprint() != fingerprint) {
    return core::Invalid("streams", "'", stream.stream(), "' must have index ", index,
                         " and fingerprint '", fingerprint, "'; got ", stream.index(), " and ",
                         core::Quoted(stream.fingerprint()));
  }
  HW_RETURN_IF_ERROR(mapping::CheckDescription(stream.description()));
  streams_.insert(stream.stream());
  return CheckRecordTime(stream.create_time());
}

absl::Status ImportCheck::CheckClaim(const v1::Claim& claim) const {
  HW_RETURN_IF_ERROR(CheckListed("claims", claim.stream()));
  HW_ASSIGN_OR_RETURN(const uint64_t first, seed_->ClaimedSubstream(claim.worker(), 0));
  // A claim moves on by one for each collision, and goes round within the upper half.
  const core::Uint128 half = seed_->engine()->traits().capacity.substreams / 2;
  const auto collisions = static_cast<uint64_t>((half + claim.substream() - first) % half);
  const absl::StatusOr<uint64_t> reached = seed_->ClaimedSubstream(claim.worker(), collisions);
  if (collisions >= Ledger::kMaxClaimTries || !reached.ok() || *reached != claim.substream() ||
      claim.displaced() != (collisions > 0)) {
    return core::Invalid("claims", "worker '", claim.worker(), "' cannot have substream ",
                         claim.substream(), " of '", claim.stream(), "': its key gives ", first);
  }
  return CheckRecordTime(claim.create_time());
}

absl::Status ImportCheck::CheckCursor(const v1::Cursor& cursor) const {
  HW_RETURN_IF_ERROR(CheckListed("cursors", cursor.stream()));
  const core::Capacity& capacity = seed_->engine()->traits().capacity;
  const core::Uint128 position = PositionOf(cursor);
  if (cursor.has_hold()) {
    const v1::HoldCause cause = cursor.hold().cause();
    if (cause == v1::HOLD_CAUSE_UNSPECIFIED || !v1::HoldCause_IsValid(cause)) {
      return core::Invalid("cursors", "the hold of one of '", cursor.stream(), "' needs a cause");
    }
    HW_RETURN_IF_ERROR(CheckRecordTime(cursor.hold().create_time()));
  }
  if (cursor.substream() < capacity.substreams && position <= capacity.positions) {
    return absl::OkStatus();
  }
  const auto shown = [](core::Uint128 n) { return core::Readable(static_cast<core::Int128>(n)); };
  return core::OutOfRange("cursors", "'", cursor.stream(), "' has substreams 0 to ",
                          shown(capacity.substreams - 1), " and cursors 0 to ",
                          shown(capacity.positions), "; got ", cursor.substream(), " and ",
                          shown(position));
}

absl::Status ImportCheck::CheckVerdict(const v1::Verdict& verdict) const {
  HW_RETURN_IF_ERROR(CheckListed("verdicts", verdict.stream()));
  for (const v1::Evidence& evidence : verdict.evidence()) {
    HW_RETURN_IF_ERROR(CheckRecordTime(evidence.time(), "evidence.time"));
  }
  if (verdict.ByteSizeLong() <= kMaxVerdictBytes) return absl::OkStatus();
  return core::Invalid("verdicts", "that of '", verdict.stream(), "' must be at most 256 KiB");
}

absl::Status ImportCheck::CheckListed(absl::string_view field, const std::string& stream) const {
  if (streams_.contains(stream)) return absl::OkStatus();
  return core::Invalid(field, core::Quoted(stream), " is not among the export's streams");
}

}  // namespace headwater::server
