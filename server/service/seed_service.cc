#include "server/service/seed_service.h"

#include <algorithm>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "core/base/status.h"
#include "proto/mapping/errors.h"
#include "proto/mapping/export_file.h"
#include "server/registry/records.h"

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
template <typename Request, typename Records, typename Fetch>
absl::Status FillPage(const Request& request, absl::string_view scope, uint32_t step,
                      Records& records, std::string& next_page_token, const Fetch& fetch) {
  if (request.page_size() > kMostRecordsInPage) {
    return core::Invalid("page_size", "must be 0 to ", kMostRecordsInPage, "; got ",
                         request.page_size());
  }
  uint32_t room = request.page_size() == 0 ? kDefaultRecordsInPage : request.page_size();
  const std::string listing = absl::StrCat(Request::descriptor()->name(), ":", scope);
  HW_ASSIGN_OR_RETURN(PageKey after, ReadPageToken(request.page_token(), listing));
  size_t bytes = 0;
  while (true) {
    // One more than fits shows whether there is another page.
    const uint32_t limit = std::min(room + 1, step);
    HW_ASSIGN_OR_RETURN(auto fetched, fetch(after, limit));
    for (auto& record : fetched) {
      bytes += record.ByteSizeLong();
      if (room == 0 || (bytes > kMostBytesInPage && !records.empty())) {
        next_page_token =
            absl::WebSafeBase64Escape(absl::StrCat(listing, " ", after.name, " ", after.within));
        return absl::OkStatus();
      }
      --room;
      after = PageKeyOf(record);
      *records.Add() = std::move(record);
    }
    if (fetched.size() < limit) return absl::OkStatus();
  }
}

}  // namespace

grpc::Status SeedService::CreateSeed(grpc::ServerContext* context,
                                     const v1::CreateSeedRequest* request,
                                     v1::CreateSeedResponse* response) {
  return gate_.Pass(*context, "CreateSeed", [&](const Caller& caller) -> absl::Status {
    HW_RETURN_IF_ERROR(caller.grant.Check(Permission::kWrite, request->id()));
    return Reply(registry_.CreateSeed(*request), response);
  });
}

grpc::Status SeedService::GetSeed(grpc::ServerContext* context, const v1::GetSeedRequest* request,
                                  v1::GetSeedResponse* response) {
  return gate_.Pass(*context, "GetSeed", [&](const Caller& caller) {
    return Reply(ReadableSeed(caller.grant, request->id()), response->mutable_seed());
  });
}

grpc::Status SeedService::ListSeeds(grpc::ServerContext* context,
                                    const v1::ListSeedsRequest* request,
                                    v1::ListSeedsResponse* response) {
  return gate_.Pass(*context, "ListSeeds", [&](const Caller& caller) -> absl::Status {
    const std::string& asked = request->prefix();
    if (!asked.empty()) HW_RETURN_IF_ERROR(core::CheckName("prefix", asked));
    const std::string& prefix =
        absl::StartsWith(caller.grant.prefix, asked) ? caller.grant.prefix : asked;
    HW_RETURN_IF_ERROR(caller.grant.Check(Permission::kRead, prefix));
    // One seed's engine may take megabytes.
    return FillPage(*request, prefix, /*step=*/16, *response->mutable_seeds(),
                    *response->mutable_next_page_token(),
                    [&](const PageKey& after, uint32_t limit) {
                      return ledger_.Seeds(prefix, after.name, limit);
                    });
  });
}

grpc::Status SeedService::ListStreams(grpc::ServerContext* context,
                                      const v1::ListStreamsRequest* request,
                                      v1::ListStreamsResponse* response) {
  return gate_.Pass(*context, "ListStreams", [&](const Caller& caller) -> absl::Status {
    HW_RETURN_IF_ERROR(ReadableSeed(caller.grant, request->seed_id()).status());
    return FillPage(*request, request->seed_id(), /*step=*/256, *response->mutable_streams(),
                    *response->mutable_next_page_token(),
                    [&](const PageKey& after, uint32_t limit) {
                      return ledger_.Streams(request->seed_id() + "/", after.name, limit);
                    });
  });
}

grpc::Status SeedService::ListClaims(grpc::ServerContext* context,
                                     const v1::ListClaimsRequest* request,
                                     v1::ListClaimsResponse* response) {
  return gate_.Pass(*context, "ListClaims", [&](const Caller& caller) -> absl::Status {
    HW_RETURN_IF_ERROR(CheckReadable(caller.grant, request->parent()));
    return FillPage(*request, request->parent(), UINT32_MAX, *response->mutable_claims(),
                    *response->mutable_next_page_token(),
                    [&](const PageKey& after, uint32_t limit) {
                      v1::Claim last;
                      last.set_stream(after.name);
                      last.set_worker(after.within);
                      return ledger_.Claims(request->parent(), last, limit);
                    });
  });
}

grpc::Status SeedService::ListCursors(grpc::ServerContext* context,
                                      const v1::ListCursorsRequest* request,
                                      v1::ListCursorsResponse* response) {
  const auto fetch = [&](const PageKey& after,
                         uint32_t limit) -> absl::StatusOr<std::vector<v1::Cursor>> {
    uint64_t substream = 0;
    if (!after.name.empty() && !absl::SimpleAtoi(after.within, &substream)) {
      return ForeignPageToken();
    }
    v1::Cursor last;
    last.set_stream(after.name);
    last.set_substream(substream);
    return ledger_.Cursors(request->parent(), last, limit);
  };
  return gate_.Pass(*context, "ListCursors", [&](const Caller& caller) -> absl::Status {
    HW_RETURN_IF_ERROR(CheckReadable(caller.grant, request->parent()));
    return FillPage(*request, request->parent(), UINT32_MAX, *response->mutable_cursors(),
                    *response->mutable_next_page_token(), fetch);
  });
}

grpc::Status SeedService::ExportSeed(grpc::ServerContext* context,
                                     const v1::ExportSeedRequest* request,
                                     grpc::ServerWriter<v1::ExportSeedResponse>* writer) {
  return gate_.Pass(*context, "ExportSeed", [&](const Caller& caller) -> absl::Status {
    HW_ASSIGN_OR_RETURN(const v1::Seed seed, ReadableSeed(caller.grant, request->id()));
    return ledger_.Export(seed, [&](v1::SeedExport& part) -> absl::Status {
      HW_RETURN_IF_ERROR(gate_.CheckOpen());
      if (part.has_seed()) {
        part.set_format(std::string(mapping::kExportFormat));
        part.set_version(mapping::kExportVersion);
      }
      v1::ExportSeedResponse response;
      response.mutable_part()->Swap(&part);
      return writer->Write(response) ? absl::OkStatus() : absl::CancelledError("the caller left");
    });
  });
}

grpc::Status SeedService::ImportSeed(grpc::ServerContext* context,
                                     grpc::ServerReader<v1::ImportSeedRequest>* reader,
                                     v1::ImportSeedResponse* response) {
  return gate_.Pass(*context, "ImportSeed", [&](const Caller& caller) -> absl::Status {
    HW_RETURN_IF_ERROR(caller.grant.Check(Permission::kAdmin, caller.grant.prefix));
    // Everything arrives before the ledger is touched, so that a slow caller delays no writer.
    std::vector<std::string> parts;
    size_t bytes = 0;
    const absl::Cleanup release = [&] { import_bytes_ -= bytes; };
    ImportCheck check;
    v1::ImportSeedRequest request;
    while (!request.last()) {
      HW_RETURN_IF_ERROR(gate_.CheckOpen());
      if (!reader->Read(&request)) {
        return core::Invalid("last", "the parts ended before the last; nothing is imported");
      }
      v1::SeedExport& part = *request.mutable_part();
      if (part.has_seed())
        HW_RETURN_IF_ERROR(caller.grant.Check(Permission::kAdmin, part.seed().id()));
      part.DiscardUnknownFields();
      HW_RETURN_IF_ERROR(check.Add(part));
      const size_t size = parts.emplace_back(part.SerializeAsString()).size() + 64;
      bytes += size;
      if ((import_bytes_ += size) <= kMostImportBytes) continue;
      if (bytes > kMostImportBytes) return core::Invalid("part", "all must fit in 256 MiB");
      return mapping::Because(
          v1::ERROR_REASON_BUSY,
          absl::ResourceExhaustedError("server: other imports fill its room; try again"));
    }
    if (reader->Read(&request)) return core::Invalid("last", "was set before the last part");
    if (context->IsCancelled()) return absl::CancelledError("the caller left");
    return Reply(ledger_.Import(parts, registry_.limits()), response);
  });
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
