// Claims and cursors, of one stream or of a whole seed.
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "core/base/status.h"
#include "server/ledger/ledger.h"
#include "server/registry/registry.h"
#include "server/status/pages/parts.h"
#include "server/status/pages/stream_sections.h"

namespace headwater::server {
namespace {

struct GrantList {
  Html table;  // Empty if there are no rows.
  Query next;  // Empty if there are no more.
};

// A stream and one more key, after which a list goes on.
struct GrantKey {
  std::string stream = {};
  std::string key = {};
};

struct GrantKind {
  const char* page;
  const char* title;
  const char* meaning;
  absl::StatusOr<GrantList> (*list)(Ledger&, const std::string& parent, const GrantKey& after,
                                    uint32_t rows);
};

// A seed's list names the stream of each row.
Html GrantTable(const std::string& parent, std::vector<plots::Column> columns,
                std::vector<std::vector<Html>> rows) {
  if (rows.empty()) return {};
  if (absl::StrContains(parent, '/')) {
    columns.erase(columns.begin());
    for (std::vector<Html>& row : rows) row.erase(row.begin());
  }
  return plots::Table(columns, rows);
}

absl::StatusOr<GrantList> ListOfClaims(Ledger& ledger, const std::string& parent,
                                       const GrantKey& after, uint32_t count) {
  v1::Claim last;
  last.set_stream(after.stream);
  last.set_worker(after.key);
  HW_ASSIGN_OR_RETURN(std::vector<v1::Claim> claims, ledger.Claims(parent, last, count + 1));
  Query next;
  if (claims.size() > count) {
    claims.pop_back();
    next = {{"after", claims.back().stream()}, {"key", claims.back().worker()}};
  }
  std::vector<std::vector<Html>> rows;
  rows.reserve(claims.size());
  for (const v1::Claim& claim : claims) {
    rows.push_back(
        {StreamLink(claim.stream()),
         claim.worker() +
             (claim.displaced()
                  ? Remark("Its first choice was taken, so only the ledger knows this substream.")
                  : Html()),
         absl::StrCat(claim.substream()), Moment(claim.create_time())});
  }
  return GrantList{
      GrantTable(parent, {{"Stream"}, {"Worker"}, {"Substream", true}, {"Claimed", true}},
                 std::move(rows)),
      next};
}

absl::StatusOr<GrantList> ListOfCursors(Ledger& ledger, const std::string& parent,
                                        const GrantKey& after, uint32_t count) {
  uint64_t substream = 0;
  if (!after.key.empty() && !absl::SimpleAtoi(after.key, &substream)) {
    return core::Invalid("key", "must be a substream's number");
  }
  v1::Cursor last;
  last.set_stream(after.stream);
  last.set_substream(substream);
  HW_ASSIGN_OR_RETURN(std::vector<v1::Cursor> cursors, ledger.Cursors(parent, last, count + 1));
  Query next;
  if (cursors.size() > count) {
    cursors.pop_back();
    next = {{"after", cursors.back().stream()}, {"key", absl::StrCat(cursors.back().substream())}};
  }
  std::vector<std::vector<Html>> rows;
  rows.reserve(cursors.size());
  for (const v1::Cursor& cursor : cursors) {
    rows.push_back({StreamLink(cursor.stream()), absl::StrCat(cursor.substream()),
                    (cursor.has_hold() ? plots::Badge("doubtful", "held") + " " : Html()) +
                        (cursor.exhausted() ? "used up" : absl::StrCat(cursor.position()))});
  }
  return GrantList{GrantTable(parent, {{"Stream"}, {"Substream", true}, {"Next position", true}},
                              std::move(rows)),
                   next};
}

constexpr GrantKind kClaims = {"claims", "Claims",
                               "A claim gives a worker a substream that no other worker has.",
                               ListOfClaims};
constexpr GrantKind kCursors = {
    "cursors", "Cursors",
    "A cursor is the position at which the server gives out a substream's next values.",
    ListOfCursors};

absl::StatusOr<Page> GrantPage(const PageContext& context, const GrantKind& kind) {
  const std::string parent = context["of"];
  if (parent.empty()) return core::Invalid("of", "must be SEED_ID or SEED_ID/NAME");
  HW_RETURN_IF_ERROR(context.grant.Check(Permission::kRead, parent));
  HW_RETURN_IF_ERROR(absl::StrContains(parent, '/')
                         ? context.registry.Find(parent, {}, context.grant.prefix).status()
                         : context.registry.FindSeed(parent, context.grant.prefix).status());
  const GrantKey after{context["after"], context["key"]};
  HW_RETURN_IF_ERROR(CheckStartOfName("after", after.stream));
  HW_RETURN_IF_ERROR(CheckStartOfName("key", after.key));
  HW_ASSIGN_OR_RETURN(const GrantList list, kind.list(context.ledger, parent, after, kRowsAPage));
  const std::string title = absl::StrCat(kind.title, " of ", parent);
  return Page{title,
              Element("h1", title) + Remark(kind.meaning) +
                  (list.table.empty() ? Element("p", "There are none.") : list.table) +
                  Pager(kind.page, {{"of", parent}}, after.stream.empty(), list.next),
              parent};
}

}  // namespace

absl::StatusOr<Page> ClaimsPage(const PageContext& context) { return GrantPage(context, kClaims); }

absl::StatusOr<Page> CursorsPage(const PageContext& context) {
  return GrantPage(context, kCursors);
}

Html GrantSection(const PageContext& context, const std::string& parent) {
  Html section;
  for (const GrantKind& kind : {kClaims, kCursors}) {
    const absl::StatusOr<GrantList> list = kind.list(context.ledger, parent, {}, kRowsInBrief);
    if (!list.ok()) return section + Heading(kind.title, kind.page) + OrReason(list.status());
    if (list->table.empty()) continue;
    section += Heading(kind.title, kind.page) + Remark(kind.meaning) + list->table;
    if (!list->next.empty())
      section +=
          Element("p", Link(absl::StrCat("All ", kind.page, " →"), kind.page, {{"of", parent}}));
  }
  return section.empty() ? Heading("Claims and cursors", "claims") +
                               Element("p", "No substream has been claimed, and no cursor moved.")
                         : section;
}

}  // namespace headwater::server
