#include "server/registry/registry.h"

#include <vector>

#include "absl/strings/match.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "proto/mapping/names.h"
#include "proto/mapping/seed_record.h"
#include "proto/mapping/unknown_fields.h"
#include "server/registry/directory.h"

namespace headwater::server {
namespace {

using mapping::StreamName;

// "; did you mean ...?", or nothing. `list(prefix, limit)` gives names, of which only those that
// start with `scope` count, without their first `hidden` characters. The ledger may hold millions,
// so this looks at the first few, and at those that start as `name` does.
template <typename List>
std::string NearName(absl::string_view name, absl::string_view scope, size_t hidden,
                     const List& list) {
  constexpr uint32_t kNamesTried = 64;
  if (!absl::StartsWith(name, scope)) return "";
  const size_t own = name.size() - scope.size();
  std::vector<std::string> names;
  for (const size_t shared : {size_t{0}, size_t{1}, own / 2, own * 3 / 4}) {
    const std::vector<std::string> more = list(name.substr(0, scope.size() + shared), kNamesTried);
    for (const std::string& other : more) names.push_back(other.substr(hidden));
    if (shared == 0 && more.size() < kNamesTried) break;
  }
  const std::vector<absl::string_view> known(names.begin(), names.end());
  const std::string suggestion = core::Suggestion(name.substr(hidden), known);
  return absl::StartsWith(suggestion, "did you mean") ? absl::StrCat("; ", suggestion) : "";
}

}  // namespace

Registry::Registry(Ledger& ledger, Options options)
    : ledger_(ledger), options_(options), directory_(std::make_unique<Directory>(ledger)) {}

Registry::~Registry() = default;

absl::StatusOr<v1::CreateSeedResponse> Registry::CreateSeed(const v1::CreateSeedRequest& request) {
  HW_RETURN_IF_ERROR(mapping::RefuseUnknownFields("request", request));
  HW_RETURN_IF_ERROR(mapping::RefuseUnknownFields("definition", request.definition()));
  HW_ASSIGN_OR_RETURN(const core::Seed seed,
                      directory_->MakeSeed(request.id(), request.definition()));
  HW_ASSIGN_OR_RETURN(const v1::Seed record,
                      mapping::SeedRecord(seed, request.on_failure(), request.description()));
  HW_ASSIGN_OR_RETURN(const Kept<v1::Seed> kept, ledger_.AddSeed(record, limits()));
  directory_->Remember(kept.record);
  return mapping::CreatedSeed(seed, kept.record, kept.created, request.description());
}

absl::StatusOr<v1::CheckoutResponse> Registry::Checkout(const v1::CheckoutRequest& request,
                                                        Visible visible) {
  const std::string& stream = request.stream();
  HW_RETURN_IF_ERROR(mapping::CheckDescription(request.description()));
  v1::CheckoutResponse response;
  HW_ASSIGN_OR_RETURN(Known known, Lookup(stream, request.fingerprint()));
  // A seed is created once, so the race to define it is lost at most once.
  for (int tries = 0; known == nullptr && tries < 2; ++tries) {
    HW_ASSIGN_OR_RETURN(known, Record(request, visible, response));
  }
  if (known == nullptr) {
    return absl::DataLossError("store: the seed's definition in the ledger has changed");
  }
  HW_ASSIGN_OR_RETURN(const StreamPtr found, directory_->Open(*known, stream));
  HW_RETURN_IF_ERROR(mapping::CheckFingerprint(stream, request.fingerprint(), found->fingerprint));
  HW_ASSIGN_OR_RETURN(*response.mutable_stream(),
                      mapping::Describe(found->seed, stream.substr(stream.find('/') + 1)));
  response.mutable_stream()->set_description(known->description());
  response.mutable_stream()->set_record_id(found->record_id);
  for (const std::string& warning : found->seed.Warnings()) response.add_warnings(warning);
  return response;
}

absl::StatusOr<v1::ClaimResponse> Registry::Claim(const v1::ClaimRequest& request,
                                                  Visible visible) {
  HW_ASSIGN_OR_RETURN(const StreamPtr stream,
                      Find(request.stream(), request.fingerprint(), visible));
  HW_ASSIGN_OR_RETURN(const uint64_t first, stream->seed.ClaimedSubstream(request.worker(), 0));
  const auto candidate = [&](uint64_t collisions) -> absl::StatusOr<uint64_t> {
    return collisions == 0 ? first : stream->seed.ClaimedSubstream(request.worker(), collisions);
  };
  // From there up, 10,000 new workers meet one of 10,000 lost claims less than once in a million.
  const bool may_collide = stream->capacity().substreams < core::Uint128{1} << 48;
  HW_ASSIGN_OR_RETURN(Kept<v1::Claim> kept, ledger_.AddClaim(stream->name, request.worker(),
                                                             candidate, limits(), may_collide));
  v1::ClaimResponse response;
  response.set_created(kept.created);
  *response.mutable_claim() = std::move(kept.record);
  return response;
}

absl::StatusOr<v1::Seed> Registry::FindSeed(absl::string_view id, Visible visible) {
  HW_RETURN_IF_ERROR(core::CheckName("seed ID", id));
  HW_ASSIGN_OR_RETURN(const KnownSeedPtr known, directory_->LoadSeed(id));
  if (known == nullptr) return UnknownSeed(id, visible);
  return *known;
}

absl::StatusOr<StreamPtr> Registry::Find(absl::string_view stream, absl::string_view fingerprint,
                                         Visible visible) {
  HW_ASSIGN_OR_RETURN(const Known known, Lookup(stream, fingerprint));
  if (known == nullptr) return UnknownStream(stream, visible);
  HW_ASSIGN_OR_RETURN(StreamPtr found, directory_->Open(*known, stream));
  HW_RETURN_IF_ERROR(mapping::CheckFingerprint(stream, fingerprint, found->fingerprint));
  return found;
}

absl::StatusOr<Registry::Known> Registry::Lookup(absl::string_view stream,
                                                 absl::string_view fingerprint) {
  if (Known known = directory_->RecallStream(stream)) return known;
  HW_ASSIGN_OR_RETURN(const StreamName name, StreamName::Parse(stream));
  absl::StatusOr<Known> loaded = directory_->LoadStream(stream);
  if (!absl::IsUnavailable(loaded.status()) || fingerprint.empty()) return loaded;
  // The ledger is down, but a fingerprint that fits the seed shows what the caller checked out.
  const KnownSeedPtr seed = directory_->RecallSeed(name.seed_id);
  if (seed == nullptr) return loaded;
  const Known vouched = std::make_shared<const KnownStream>(v1::StreamRecord());
  const absl::StatusOr<StreamPtr> made = directory_->Open(*vouched, stream, *seed);
  return made.ok() && (*made)->fingerprint == fingerprint ? vouched : loaded;
}

absl::StatusOr<Registry::Known> Registry::Record(const v1::CheckoutRequest& request,
                                                 Visible visible, v1::CheckoutResponse& response) {
  HW_ASSIGN_OR_RETURN(const StreamName name, StreamName::Parse(request.stream()));
  HW_ASSIGN_OR_RETURN(KnownSeedPtr seed, directory_->LoadSeed(name.seed_id));
  if (seed == nullptr) {
    if (!options_.implicit_seeds) return UnknownSeed(name.seed_id, visible);
    HW_ASSIGN_OR_RETURN(const core::Seed made, core::Seed::Make(name.seed_id));
    HW_ASSIGN_OR_RETURN(v1::Seed record, mapping::SeedRecord(made, v1::FAILURE_POLICY_FLAG, ""));
    seed = std::make_shared<const v1::Seed>(std::move(record));
  }
  HW_ASSIGN_OR_RETURN(const StreamPtr stream,
                      directory_->Open(KnownStream(v1::StreamRecord()), request.stream(), *seed));
  HW_RETURN_IF_ERROR(
      mapping::CheckFingerprint(stream->name, request.fingerprint(), stream->fingerprint));

  v1::StreamRecord record;
  record.set_stream(stream->name);
  record.set_index(stream->index);
  record.set_fingerprint(stream->fingerprint);
  record.set_description(request.description());
  HW_ASSIGN_OR_RETURN(const Ledger::SeedAndStream added,
                      ledger_.AddStream(*seed, record, limits()));
  directory_->Remember(added.seed.record);
  response.set_created_seed(added.seed.created);
  if (!added.stream) return Known();
  return directory_->Remember(*added.stream);
}

absl::Status Registry::UnknownSeed(absl::string_view id, Visible visible) {
  const auto list = [this](absl::string_view prefix, uint32_t limit) {
    return ledger_.SeedIds(prefix, limit).value_or(std::vector<std::string>());
  };
  const std::string near = visible ? NearName(id, *visible, 0, list) : "";
  return absl::NotFoundError(absl::StrCat("seed ID: there is no seed '", id, "'", near));
}

absl::Status Registry::UnknownStream(absl::string_view stream, Visible visible) {
  const absl::string_view id = stream.substr(0, stream.find('/'));
  HW_RETURN_IF_ERROR(FindSeed(id, visible).status());
  const auto list = [this](absl::string_view prefix, uint32_t limit) {
    return ledger_.StreamNames(prefix, "", limit).value_or(std::vector<std::string>());
  };
  // Whoever may ask for one of a seed's streams may know of them all.
  const absl::string_view scope = stream.substr(0, id.size() + 1);
  return absl::NotFoundError(absl::StrCat("stream: '", stream, "' has not been checked out",
                                          NearName(stream, scope, scope.size(), list)));
}

}  // namespace headwater::server
