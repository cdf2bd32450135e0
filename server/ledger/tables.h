// Steps that single writes share with import and export. Each refuses before it writes.
#pragma once

#include <optional>

#include "server/ledger/ledger.h"
#include "server/ledger/session.h"

namespace headwater::server::sql {

// RESOURCE_EXHAUSTED unless one more fits. `things` ends the name of the limit's flag.
absl::Status CheckRoom(absl::string_view things, int64_t held, uint64_t limit,
                       absl::string_view advice = {});

// The key to start after, the last of a scope's streams, and the size of a page.
Row PageOfScope(absl::string_view scope, const std::string& after_stream, Value after_key,
                uint32_t limit);

absl::StatusOr<Kept<v1::Seed>> PutSeed(Transaction& transaction, v1::Seed seed,
                                       const LedgerLimits& limits);
absl::StatusOr<Kept<v1::StreamRecord>> PutStream(Transaction& transaction, v1::StreamRecord stream,
                                                 const LedgerLimits& limits);

absl::StatusOr<std::optional<v1::Claim>> SelectClaim(Session& session, absl::string_view stream,
                                                     absl::string_view worker);

// The result's `created` says whether `change` changed anything.
absl::StatusOr<Kept<v1::Verdict>> ChangeVerdict(Transaction& transaction, absl::string_view stream,
                                                const std::function<void(v1::Verdict&)>& change);

}  // namespace headwater::server::sql
