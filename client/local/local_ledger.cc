#include "client/local/local_ledger.h"

#include <google/protobuf/util/time_util.h>

#include "absl/strings/match.h"
#include "core/base/locks.h"
#include "core/base/text.h"
#include "proto/mapping/export_file.h"
#include "proto/mapping/names.h"
#include "proto/mapping/seed_record.h"

namespace headwater::internal {
namespace {

template <typename Record>
void StampNow(Record& record) {
  *record.mutable_create_time() = google::protobuf::util::TimeUtil::GetCurrentTime();
}

}  // namespace

absl::Status NeedsServer(absl::string_view what) {
  return absl::UnimplementedError(absl::StrCat(what, " needs a server; this client is local"));
}

absl::Status LocalLedger::Call(absl::string_view method, const google::protobuf::Message& request,
                               google::protobuf::Message& response) {
  absl::Status status = NeedsServer(method);
  const auto answer = [&]<typename Request, typename Response>() {
    const auto* asked = dynamic_cast<const Request*>(&request);
    auto* reply = dynamic_cast<Response*>(&response);
    if (asked != nullptr && reply != nullptr) status = Answer(*asked, *reply);
  };
  const MutexLock lock(mutex_);
  answer.operator()<v1::CreateSeedRequest, v1::CreateSeedResponse>();
  answer.operator()<v1::GetSeedRequest, v1::GetSeedResponse>();
  answer.operator()<v1::ListSeedsRequest, v1::ListSeedsResponse>();
  answer.operator()<v1::CheckoutRequest, v1::CheckoutResponse>();
  answer.operator()<v1::ClaimRequest, v1::ClaimResponse>();
  return status;
}

absl::StatusOr<LocalLedger::HeldSeed*> LocalLedger::Find(const std::string& id) {
  HW_RETURN_IF_ERROR(core::CheckName("seed ID", id));
  if (const auto held = seeds_.find(id); held != seeds_.end()) return &held->second;
  return absl::NotFoundError("seed ID: there is no seed '" + id +
                             "': it was not created here, and is in no export that was given");
}

absl::Status LocalLedger::Answer(const v1::CreateSeedRequest& request,
                                 v1::CreateSeedResponse& response) {
  HW_ASSIGN_OR_RETURN(const core::Seed seed,
                      core::Seed::Make(request.id(), mapping::FromMessage(request.definition())));
  HW_ASSIGN_OR_RETURN(v1::Seed record,
                      mapping::SeedRecord(seed, request.on_failure(), request.description()));
  StampNow(record);
  const auto [held, created] = seeds_.try_emplace(seed.id(), HeldSeed{seed, record});
  HW_RETURN_IF_ERROR(mapping::CheckSameSettings(held->second.record, record));
  response = mapping::CreatedSeed(seed, held->second.record, created, request.description());
  return absl::OkStatus();
}

absl::Status LocalLedger::Answer(const v1::GetSeedRequest& request, v1::GetSeedResponse& response) {
  HW_ASSIGN_OR_RETURN(const HeldSeed* held, Find(request.id()));
  *response.mutable_seed() = held->record;
  return absl::OkStatus();
}

absl::Status LocalLedger::Answer(const v1::ListSeedsRequest& request,
                                 v1::ListSeedsResponse& response) {
  if (!request.prefix().empty()) HW_RETURN_IF_ERROR(core::CheckName("prefix", request.prefix()));
  for (const auto& [id, held] : seeds_) {
    if (absl::StartsWith(id, request.prefix())) *response.add_seeds() = held.record;
  }
  return absl::OkStatus();
}

absl::Status LocalLedger::Answer(const v1::CheckoutRequest& request,
                                 v1::CheckoutResponse& response) {
  HW_RETURN_IF_ERROR(mapping::CheckDescription(request.description()));
  HW_ASSIGN_OR_RETURN(const auto name, mapping::StreamName::Parse(request.stream()));
  const absl::StatusOr<HeldSeed*> known = Find(name.seed_id);
  if (!known.ok() && !implicit_seeds_) return known.status();
  HW_ASSIGN_OR_RETURN(const core::Seed seed,
                      known.ok() ? (*known)->seed : core::Seed::Make(name.seed_id));
  HW_ASSIGN_OR_RETURN(v1::StreamDescriptor stream, mapping::Describe(seed, name.name));
  HW_RETURN_IF_ERROR(
      mapping::CheckFingerprint(stream.stream(), request.fingerprint(), stream.fingerprint()));
  if (!known.ok()) {
    HW_ASSIGN_OR_RETURN(v1::Seed record, mapping::SeedRecord(seed, v1::FAILURE_POLICY_FLAG, ""));
    StampNow(record);
    seeds_.emplace(seed.id(), HeldSeed{seed, std::move(record)});
    response.set_created_seed(true);
  }

  v1::StreamRecord& record = seeds_.at(seed.id()).streams[stream.stream()].record;
  if (record.stream().empty()) {
    record.set_stream(stream.stream());
    record.set_index(stream.index());
    record.set_fingerprint(stream.fingerprint());
    record.set_description(request.description());
    StampNow(record);
  }
  stream.set_description(record.description());
  *response.mutable_stream() = std::move(stream);
  for (const std::string& warning : seed.Warnings()) response.add_warnings(warning);
  return absl::OkStatus();
}

absl::Status LocalLedger::Answer(const v1::ClaimRequest& request, v1::ClaimResponse& response) {
  v1::CheckoutRequest checkout;
  v1::CheckoutResponse found;
  checkout.set_stream(request.stream());
  checkout.set_fingerprint(request.fingerprint());
  HW_RETURN_IF_ERROR(Answer(checkout, found));
  HW_RETURN_IF_ERROR(core::CheckName("worker", request.worker()));
  HeldSeed& held = seeds_.at(request.stream().substr(0, request.stream().find('/')));
  HeldStream& stream = held.streams.at(request.stream());
  response.set_created(!stream.claims.contains(request.worker()));

  constexpr uint64_t kFewestSubstreams = uint64_t{1} << 40;
  const uint64_t last = found.stream().capacity().last_substream();
  if (response.created() && last != 0 && last < kFewestSubstreams - 1) {
    return absl::FailedPreconditionError(absl::StrCat(
        "worker: this seed has only ", core::Readable(core::Int128{last} + 1), " substreams, so ",
        "two processes' keys might get the same one; claim on a server, or number the workers"));
  }
  // ClaimedSubstream ends the search with an error once every substream has been tried.
  for (uint64_t collisions = 0; !stream.claims.contains(request.worker()); ++collisions) {
    HW_ASSIGN_OR_RETURN(const uint64_t substream,
                        held.seed.ClaimedSubstream(request.worker(), collisions));
    if (!stream.claimed.insert(substream).second) continue;
    v1::Claim& claim = stream.claims[request.worker()];
    claim.set_stream(request.stream());
    claim.set_worker(request.worker());
    claim.set_substream(substream);
    claim.set_displaced(collisions != 0);
    StampNow(claim);
  }
  *response.mutable_claim() = stream.claims.at(request.worker());
  return absl::OkStatus();
}

absl::StatusOr<v1::ImportSeedResponse> LocalLedger::Import(const v1::SeedExport& whole) {
  HW_RETURN_IF_ERROR(mapping::CheckExportHeader(whole));
  HW_ASSIGN_OR_RETURN(const core::Seed seed, mapping::RebuildSeed(whole.seed()));
  v1::Seed record = whole.seed();
  *record.mutable_definition() = mapping::ToMessage(seed.definition());
  const MutexLock lock(mutex_);
  const auto [place, created] = seeds_.try_emplace(seed.id(), HeldSeed{seed, record});
  HeldSeed& held = place->second;
  record.set_on_failure(held.record.on_failure());  // Nothing here could block a stream.
  HW_RETURN_IF_ERROR(mapping::CheckSameSettings(held.record, record));

  v1::ImportSeedResponse response;
  *response.mutable_seed() = held.record;
  response.set_created(created);
  for (const v1::StreamRecord& stream : whole.streams()) {
    const bool added = held.streams.try_emplace(stream.stream(), HeldStream{stream}).second;
    response.set_streams(response.streams() + (added ? 1 : 0));
  }
  for (const v1::Claim& claim : whole.claims()) {
    HeldStream& stream = held.streams[claim.stream()];
    const bool added = stream.claims.insert_or_assign(claim.worker(), claim).second;
    response.set_claims(response.claims() + (added ? 1 : 0));
    stream.claimed.insert(claim.substream());
  }
  for (const v1::Verdict& verdict : whole.verdicts()) {
    if (!verdict.failed()) continue;
    held.verdicts.try_emplace(verdict.stream(), verdict);
    response.add_warnings(verdict.stream() + " had failed its tests when it was exported");
  }
  return response;
}

absl::StatusOr<v1::SeedExport> LocalLedger::Export(const std::string& id) {
  const MutexLock lock(mutex_);
  HW_ASSIGN_OR_RETURN(const HeldSeed* held, Find(id));
  v1::SeedExport whole;
  whole.set_format(std::string(mapping::kExportFormat));
  whole.set_version(mapping::kExportVersion);
  *whole.mutable_seed() = held->record;
  for (const auto& [name, stream] : held->streams) {
    *whole.add_streams() = stream.record;
    for (const auto& [worker, claim] : stream.claims) *whole.add_claims() = claim;
  }
  for (const auto& [name, verdict] : held->verdicts) *whole.add_verdicts() = verdict;
  return whole;
}

}  // namespace headwater::internal
