#include "server/service/hold_handler.h"

#include <spdlog/spdlog.h>

#include <set>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "core/base/status.h"
#include "core/streams/sampler.h"
#include "proto/mapping/names.h"
#include "proto/mapping/unknown_fields.h"

namespace headwater::server {
namespace {

constexpr uint32_t kDefaultHoldsInPage = 100;
constexpr uint32_t kMostHoldsInCall = 1000;

// A restored ledger may not know the parent, so only its form is checked.
absl::StatusOr<std::string> HoldScope(const Grant& grant, Permission needed,
                                      const std::string& parent) {
  HW_RETURN_IF_ERROR(grant.Check(needed, parent.empty() ? grant.prefix : parent));
  if (parent.empty()) return grant.prefix;
  HW_RETURN_IF_ERROR(absl::StrContains(parent, '/') ? mapping::StreamName::Parse(parent).status()
                                                    : core::CheckName("parent", parent));
  return Ledger::ScopeOf(parent);
}

// A token is the stream and the substream of the last cursor given.
absl::StatusOr<v1::Cursor> LastHoldGiven(const std::string& token) {
  v1::Cursor last;
  if (token.empty()) return last;
  const std::pair<std::string, std::string> key = absl::StrSplit(token, absl::MaxSplits(':', 1));
  uint64_t substream = 0;
  if (!mapping::StreamName::Parse(key.first).ok() || !absl::SimpleAtoi(key.second, &substream)) {
    return core::Invalid("page_token", "must be empty, or come from this listing's last reply");
  }
  last.set_stream(key.first);
  last.set_substream(substream);
  return last;
}

}  // namespace

absl::StatusOr<v1::ListHoldsResponse> HoldHandler::List(const Grant& grant,
                                                        const v1::ListHoldsRequest& request) {
  HW_ASSIGN_OR_RETURN(const std::string scope,
                      HoldScope(grant, Permission::kRead, request.parent()));
  if (request.page_size() > kMostHoldsInCall) {
    return core::Invalid("page_size", "must be 0 to ", kMostHoldsInCall, "; got ",
                         request.page_size());
  }
  const uint32_t room = request.page_size() == 0 ? kDefaultHoldsInPage : request.page_size();
  HW_ASSIGN_OR_RETURN(const v1::Cursor after, LastHoldGiven(request.page_token()));
  HW_ASSIGN_OR_RETURN(std::vector<v1::Cursor> held, ledger_.Holds(scope, after, room + 1));
  v1::ListHoldsResponse response;
  if (held.size() > room) {
    held.pop_back();
    response.set_next_page_token(absl::StrCat(held.back().stream(), ":", held.back().substream()));
  }
  for (v1::Cursor& cursor : held) {
    // It may have been released since the page was chosen.
    if (cursor.has_hold()) *response.add_cursors() = std::move(cursor);
  }
  HW_ASSIGN_OR_RETURN(const auto unlisted, ledger_.UnlistedHold(scope));
  if (unlisted) *response.mutable_unlisted() = *unlisted;
  return response;
}

absl::StatusOr<v1::ReleaseCursorsResponse> HoldHandler::Release(
    const Grant& grant, const v1::ReleaseCursorsRequest& request) {
  HW_RETURN_IF_ERROR(mapping::RefuseUnknownFields("request", request));
  HW_ASSIGN_OR_RETURN(const std::string scope,
                      HoldScope(grant, Permission::kAdmin, request.parent()));
  if (request.unlisted() && request.parent().empty()) {
    HW_RETURN_IF_ERROR(grant.Check(Permission::kAdmin, ""));
  }
  const bool named = !request.substreams().empty();
  HW_ASSIGN_OR_RETURN(const std::vector<HeldCursor> chosen,
                      named ? Named(grant, request) : Listed(scope));
  HW_ASSIGN_OR_RETURN(std::vector<v1::Cursor> released,
                      ledger_.Release(chosen, request.positions()));
  v1::ReleaseCursorsResponse response;
  response.set_more(!named && chosen.size() == kMostHoldsInCall);
  const bool unlisted = request.unlisted() && !response.more();
  if (unlisted) HW_RETURN_IF_ERROR(ledger_.ReleaseUnlisted(scope));
  spdlog::info("released {} cursors of '{}', {} positions on{}", released.size(), scope,
               request.positions(), unlisted ? ", and the unlisted ones" : "");
  for (v1::Cursor& cursor : released) *response.add_cursors() = std::move(cursor);
  return response;
}

absl::StatusOr<std::vector<HeldCursor>> HoldHandler::Named(
    const Grant& grant, const v1::ReleaseCursorsRequest& request) {
  const std::set<uint64_t> substreams(request.substreams().begin(), request.substreams().end());
  if (!absl::StrContains(request.parent(), '/') || request.unlisted() ||
      substreams.size() > kMostHoldsInCall) {
    return core::Invalid("substreams", "must be at most ", kMostHoldsInCall,
                         ", need a parent that is SEED_ID/NAME, and cannot go with unlisted");
  }
  HW_ASSIGN_OR_RETURN(const StreamPtr stream, registry_.Find(request.parent(), {}, grant.prefix));
  std::vector<HeldCursor> cursors;
  for (const uint64_t substream : substreams) {
    HW_RETURN_IF_ERROR(core::CheckBelow("substream", substream, stream->capacity().substreams));
    cursors.push_back({stream->name, substream, stream->capacity().positions});
  }
  return cursors;
}

absl::StatusOr<std::vector<HeldCursor>> HoldHandler::Listed(const std::string& scope) {
  HW_ASSIGN_OR_RETURN(const std::vector<v1::Cursor> held,
                      ledger_.Holds(scope, {}, kMostHoldsInCall));
  std::vector<HeldCursor> cursors;
  for (const v1::Cursor& cursor : held) {
    HW_ASSIGN_OR_RETURN(const StreamPtr stream, registry_.Find(cursor.stream()));
    cursors.push_back({cursor.stream(), cursor.substream(), stream->capacity().positions});
  }
  return cursors;
}

}  // namespace headwater::server
