#include "server/service/seed_service.h"

#include <algorithm>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "core/base/status.h"
#include "proto/mapping/errors.h"
#include "proto/mapping/export_file.h"
#include "server/registry/records.h"
#include "server/rpc/gate.h"
#include "server/scheduler/checkpoints.h"

namespace headwater::server {
namespace {

constexpr uint32_t kDefaultRecordsInPage = 100;
constexpr uint32_t kMostRecordsInPage = 1000;
constexpr size_t kMostBytesInPage = size_t{1} << 20;
constexpr size_t kMostImportBytes = size_t{256} << 20;

// Where a page ends: a seed's ID or a stream, and within a stream a worker or a substream.
struct PageKey {
  std::string name;
  std::string within = {};
};

PageKey PageKeyOf(const v1::Seed& seed) { return {seed.id()}; }
PageKey PageKeyOf(const v1::StreamRecord& stream) { return {stream.stream()}; }
PageKey PageKeyOf(const v1::Claim& claim) { return {claim.stream(), claim.worker()}; }
PageKey PageKeyOf(const v1::Cursor& cursor) {
  return {cursor.stream(), absl::StrCat(cursor.substream())};
}

absl::Status ForeignPageToken() {
  return core::Invalid("page_token", "must be empty, or come from this listing's last reply");
}

// A token is the listing's name, and the key of the last record given.
absl::StatusOr<PageKey> ReadPageToken(absl::string_view token, absl::string_view listing) {
  if (token.empty()) return PageKey{};
  std::string text;
  const auto printable = [](char c) { return c >= ' ' && c <= '~'; };
  if (!absl::WebSafeBase64Unescape(token, &text) || !std::ranges::all_of(text, printable)) {
    return ForeignPageToken();
  }
  const std::vector<std::string> words = absl::StrSplit(text, absl::MaxSplits(' ', 3));
  if (words.size() != 3 || words[0] != listing) return ForeignPageToken();
  return PageKey{words[1], words[2]};
}

// Fills a page from `fetch(after, limit)`, asking for at most `step` records at a time.
template <typename Request, typename Response, typename Records, typename Fetch>
absl::StatusOr<Response> ListPage(const Request& request, absl::string_view scope, uint32_t step,
                                  Records* (Response::*field)(), const Fetch& fetch) {
  if (request.page_size() > kMostRecordsInPage) {
    return core::Invalid("page_size", "must be 0 to ", kMostRecordsInPage, "; got ",
                         request.page_size());
  }
  uint32_t room = request.page_size() == 0 ? kDefaultRecordsInPage : request.page_size();
  const std::string listing = absl::StrCat(Request::descriptor()->name(), ":", scope);
  HW_ASSIGN_OR_RETURN(PageKey after, ReadPageToken(request.page_token(), listing));
  Response page;
  Records& records = *(page.*field)();
  size_t bytes = 0;
  while (true) {
    // One more than fits shows whether there is another page.
    const uint32_t limit = std::min(room + 1, step);
    HW_ASSIGN_OR_RETURN(auto fetched, fetch(after, limit));
    for (auto& record : fetched) {
      bytes += record.ByteSizeLong();
      if (room == 0 || (bytes > kMostBytesInPage && !records.empty())) {
        page.set_next_page_token(
            absl::WebSafeBase64Escape(absl::StrCat(listing, " ", after.name, " ", after.within)));
        return page;
      }
      --room;
      after = PageKeyOf(record);
      *records.Add() = std::move(record);
    }
    if (fetched.size() < limit) return page;
  }
}

}  // namespace

class SeedService::Export final : public Responder {
 public:
  explicit Export(SeedService& service) : service_(service) {}

  absl::StatusOr<Step> Next(Exchange& exchange) override {
    HW_RETURN_IF_ERROR(exchange.Receive(request_));
    const Caller& caller = exchange.caller();
    HW_ASSIGN_OR_RETURN(const v1::Seed seed, service_.ReadableSeed(caller.grant, request_.id()));
    HW_ASSIGN_OR_RETURN(const FairShare::Lease transfer, service_.BeginTransfer(caller));
    HW_RETURN_IF_ERROR(service_.ledger_.Export(seed, [&](v1::SeedExport& part) {
      if (part.has_seed()) {
        part.set_format(std::string(mapping::kExportFormat));
        part.set_version(mapping::kExportVersion);
      }
      v1::ExportSeedResponse response;
      response.mutable_part()->Swap(&part);
      return exchange.SendAndWait(Encode(response));
    }));
    return Step{};
  }

 private:
  SeedService& service_;
  v1::ExportSeedRequest request_;
};

// Everything arrives before the ledger is touched, so that a slow caller delays no writer.
class SeedService::Import final : public Responder {
 public:
  explicit Import(SeedService& service) : service_(service) {}
  ~Import() override { service_.import_bytes_ -= bytes_; }

  absl::StatusOr<Step> Next(Exchange& exchange) override {
    const Grant& grant = exchange.caller().grant;
    HW_RETURN_IF_ERROR(grant.Check(Permission::kAdmin, grant.prefix));
    if (exchange.requests_ended() != request_.last()) {
      return core::Invalid("last", request_.last()
                                       ? "was set before the last part"
                                       : "the parts ended before the last; nothing is imported");
    }
    if (request_.last()) {
      HW_ASSIGN_OR_RETURN(const v1::ImportSeedResponse response,
                          service_.ledger_.Import(parts_, service_.registry_.limits()));
      return Step{Encode(response)};
    }
    HW_ASSIGN_OR_RETURN(const FairShare::Lease transfer, service_.BeginTransfer(exchange.caller()));
    AboutToWait();
    ForbidRestart();
    HW_RETURN_IF_ERROR(exchange.Receive(request_));
    HW_RETURN_IF_ERROR(Add(grant, *request_.mutable_part()));
    request_.clear_part();
    return Step{.then = Step::Then::kRead};
  }

 private:
  absl::Status Add(const Grant& grant, v1::SeedExport& part) {
    if (part.has_seed()) HW_RETURN_IF_ERROR(grant.Check(Permission::kAdmin, part.seed().id()));
    part.DiscardUnknownFields();
    HW_RETURN_IF_ERROR(check_.Add(part));
    const size_t size = parts_.emplace_back(part.SerializeAsString()).size() + 64;
    bytes_ += size;
    if ((service_.import_bytes_ += size) <= kMostImportBytes) return absl::OkStatus();
    if (bytes_ > kMostImportBytes) return core::Invalid("part", "all must fit in 256 MiB");
    return mapping::Because(
        v1::ERROR_REASON_BUSY,
        absl::ResourceExhaustedError("server: other imports fill its room; try again"));
  }

  SeedService& service_;
  v1::ImportSeedRequest request_;
  ImportCheck check_;
  std::vector<std::string> parts_;
  size_t bytes_ = 0;
};

SeedService::SeedService(Methods& methods, Ledger& ledger, Registry& registry)
    : ledger_(ledger), registry_(registry) {
  Methods::Of add(methods, *this, "headwater.v1.SeedService");
  add.Unary("CreateSeed", &SeedService::CreateSeed);
  add.Unary("GetSeed", &SeedService::GetSeed);
  add.Unary("ListSeeds", &SeedService::ListSeeds);
  add.Unary("ListStreams", &SeedService::ListStreams);
  add.Unary("ListClaims", &SeedService::ListClaims);
  add.Unary("ListCursors", &SeedService::ListCursors);
  add.Unary("ListHolds", &SeedService::ListHolds);
  add.Unary("ReleaseCursors", &SeedService::ReleaseCursors);
  add.Stepwise<Export>("ExportSeed");
  add.Stepwise<Import>("ImportSeed");
}

absl::StatusOr<v1::CreateSeedResponse> SeedService::CreateSeed(
    const Caller& caller, const v1::CreateSeedRequest& request) {
  HW_RETURN_IF_ERROR(caller.grant.Check(Permission::kWrite, request.id()));
  return registry_.CreateSeed(request);
}

absl::StatusOr<v1::GetSeedResponse> SeedService::GetSeed(const Caller& caller,
                                                         const v1::GetSeedRequest& request) {
  v1::GetSeedResponse response;
  HW_ASSIGN_OR_RETURN(*response.mutable_seed(), ReadableSeed(caller.grant, request.id()));
  return response;
}

absl::StatusOr<v1::ListSeedsResponse> SeedService::ListSeeds(const Caller& caller,
                                                             const v1::ListSeedsRequest& request) {
  const std::string& asked = request.prefix();
  if (!asked.empty()) HW_RETURN_IF_ERROR(core::CheckName("prefix", asked));
  const std::string& prefix =
      absl::StartsWith(caller.grant.prefix, asked) ? caller.grant.prefix : asked;
  HW_RETURN_IF_ERROR(caller.grant.Check(Permission::kRead, prefix));
  const auto fetch = [&](const PageKey& after, uint32_t limit) {
    return ledger_.Seeds(prefix, after.name, limit);
  };
  // One seed's engine may take megabytes.
  return ListPage(request, prefix, /*step=*/16, &v1::ListSeedsResponse::mutable_seeds, fetch);
}

absl::StatusOr<v1::ListStreamsResponse> SeedService::ListStreams(
    const Caller& caller, const v1::ListStreamsRequest& request) {
  HW_RETURN_IF_ERROR(ReadableSeed(caller.grant, request.seed_id()).status());
  const auto fetch = [&](const PageKey& after, uint32_t limit) {
    return ledger_.Streams(request.seed_id() + "/", after.name, limit);
  };
  return ListPage(request, request.seed_id(), /*step=*/256,
                  &v1::ListStreamsResponse::mutable_streams, fetch);
}

absl::StatusOr<v1::ListClaimsResponse> SeedService::ListClaims(
    const Caller& caller, const v1::ListClaimsRequest& request) {
  HW_RETURN_IF_ERROR(CheckReadable(caller.grant, request.parent()));
  const auto fetch = [&](const PageKey& after, uint32_t limit) {
    v1::Claim last;
    last.set_stream(after.name);
    last.set_worker(after.within);
    return ledger_.Claims(request.parent(), last, limit);
  };
  return ListPage(request, request.parent(), UINT32_MAX, &v1::ListClaimsResponse::mutable_claims,
                  fetch);
}

absl::StatusOr<v1::ListCursorsResponse> SeedService::ListCursors(
    const Caller& caller, const v1::ListCursorsRequest& request) {
  HW_RETURN_IF_ERROR(CheckReadable(caller.grant, request.parent()));
  const auto fetch = [&](const PageKey& after,
                         uint32_t limit) -> absl::StatusOr<std::vector<v1::Cursor>> {
    uint64_t substream = 0;
    if (!after.name.empty() && !absl::SimpleAtoi(after.within, &substream)) {
      return ForeignPageToken();
    }
    v1::Cursor last;
    last.set_stream(after.name);
    last.set_substream(substream);
    return ledger_.Cursors(request.parent(), last, limit);
  };
  return ListPage(request, request.parent(), UINT32_MAX, &v1::ListCursorsResponse::mutable_cursors,
                  fetch);
}

absl::StatusOr<FairShare::Lease> SeedService::BeginTransfer(const Caller& caller) {
  if (FairShare::Lease lease = transfers_.Take(caller.peer, 1)) return lease;
  return Busy(
      absl::StrCat("too many exports and imports at once; the limit is ", transfers_.total()));
}

absl::StatusOr<v1::Seed> SeedService::ReadableSeed(const Grant& grant, absl::string_view id) {
  HW_RETURN_IF_ERROR(grant.Check(Permission::kRead, id));
  return registry_.FindSeed(id, grant.prefix);
}

absl::Status SeedService::CheckReadable(const Grant& grant, absl::string_view parent) {
  if (!absl::StrContains(parent, '/')) return ReadableSeed(grant, parent).status();
  HW_RETURN_IF_ERROR(grant.Check(Permission::kRead, parent));
  return registry_.Find(parent, {}, grant.prefix).status();
}

}  // namespace headwater::server
