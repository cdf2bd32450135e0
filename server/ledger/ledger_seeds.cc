// The ledger's seeds and streams.
#include <algorithm>

#include "core/base/text.h"
#include "proto/mapping/errors.h"
#include "proto/mapping/seed_record.h"
#include "server/ledger/history.h"
#include "server/ledger/store.h"
#include "server/ledger/tables.h"

namespace headwater::server {
namespace sql {
namespace {

absl::StatusOr<std::optional<v1::Seed>> SelectSeed(Session& session, absl::string_view id) {
  return session.One<v1::Seed>("SELECT * FROM headwater_seeds WHERE id = $1", {id});
}

absl::StatusOr<std::optional<v1::StreamRecord>> SelectStream(Session& session,
                                                             absl::string_view stream) {
  return session.One<v1::StreamRecord>("SELECT * FROM headwater_streams WHERE stream = $1",
                                       {stream});
}

// The bounds and the size of a page of names that start with `prefix`.
Row PageOfNames(absl::string_view prefix, absl::string_view after, uint32_t limit) {
  // Callers pass what users typed, and PostgreSQL fails on text that is not valid in its encoding.
  const auto plain = [](absl::string_view text) {
    std::string copy(text);
    std::replace_if(
        copy.begin(), copy.end(), [](char c) { return c < ' ' || c > '~'; }, '~');
    return copy;
  };
  // A space sorts before every character of a name, so it makes the first text past `after`.
  return {std::max(plain(prefix), plain(after) + " "), PrefixEnd(plain(prefix)), int64_t{limit}};
}

absl::StatusOr<std::vector<std::string>> ReadNames(Store& store, absl::string_view statement,
                                                   const Row& page) {
  HW_ASSIGN_OR_RETURN(const Rows rows,
                      store.Read([&](Session& session) { return session.Run(statement, page); }));
  std::vector<std::string> names;
  names.reserve(rows.size());
  for (const Row& row : rows) names.push_back(row[0].bytes);
  return names;
}

}  // namespace

absl::Status CheckRoom(absl::string_view things, int64_t held, uint64_t limit,
                       absl::string_view advice) {
  if (held < 0 || static_cast<uint64_t>(held) < limit) return absl::OkStatus();
  return mapping::Because(v1::ERROR_REASON_LEDGER_FULL,
                          absl::ResourceExhaustedError(
                              absl::StrCat(things, ": the ledger may hold at most ", limit,
                                           "; the server's --max-", things, " sets that", advice)));
}

absl::StatusOr<Kept<v1::Seed>> PutSeed(Transaction& transaction, v1::Seed seed,
                                       const LedgerLimits& limits) {
  HW_ASSIGN_OR_RETURN(std::optional<v1::Seed> held, SelectSeed(transaction, seed.id()));
  if (held) {
    HW_RETURN_IF_ERROR(mapping::CheckSameSettings(*held, seed));
    return Kept<v1::Seed>{*std::move(held)};
  }
  HW_RETURN_IF_ERROR(CheckRoom("seeds", transaction.totals.seeds, limits.seeds));
  if (!seed.has_create_time()) *seed.mutable_create_time() = TimestampOf(transaction.unix_micros);
  HW_RETURN_IF_ERROR(
      transaction.Run("INSERT INTO headwater_seeds VALUES ($1, $2, $3)", ToRow(seed)).status());
  ++transaction.totals.seeds;
  return Kept<v1::Seed>{std::move(seed), true};
}

absl::StatusOr<Kept<v1::StreamRecord>> PutStream(Transaction& transaction, v1::StreamRecord stream,
                                                 const LedgerLimits& limits) {
  if (!stream.has_create_time()) {
    *stream.mutable_create_time() = TimestampOf(transaction.unix_micros);
  }
  const Row row = ToRow(stream, transaction.totals.streams + 1);
  HW_ASSIGN_OR_RETURN(auto held,
                      transaction.One<v1::StreamRecord>(
                          "SELECT * FROM headwater_streams WHERE seed = $1 AND stream_index = $2",
                          {row[1], row[2]}));
  if (held && held->stream() == stream.stream()) return Kept<v1::StreamRecord>{*std::move(held)};
  if (held) {
    return absl::AlreadyExistsError(absl::StrCat(
        "stream: '", stream.stream(), "' would have index ", stream.index(), ", which '",
        held->stream(), "' has, and so the same values; choose another name"));
  }
  HW_RETURN_IF_ERROR(CheckRoom("streams", transaction.totals.streams, limits.streams));
  HW_RETURN_IF_ERROR(
      transaction.Run("INSERT INTO headwater_streams VALUES ($1, $2, $3, $4, $5, $6)", row)
          .status());
  ++transaction.totals.streams;
  return Kept<v1::StreamRecord>{std::move(stream), true};
}

}  // namespace sql

absl::StatusOr<Kept<v1::Seed>> Ledger::AddSeed(const v1::Seed& seed, const LedgerLimits& limits) {
  return store_->Write(
      [&](sql::Transaction& transaction) { return sql::PutSeed(transaction, seed, limits); });
}

absl::StatusOr<Ledger::SeedAndStream> Ledger::AddStream(const v1::Seed& seed,
                                                        const v1::StreamRecord& stream,
                                                        const LedgerLimits& limits) {
  return store_->Write([&](sql::Transaction& transaction) -> absl::StatusOr<SeedAndStream> {
    SeedAndStream result;
    HW_ASSIGN_OR_RETURN(std::optional<v1::Seed> held, sql::SelectSeed(transaction, seed.id()));
    if (held) {
      result.seed.record = *std::move(held);
      if (result.seed.record.fingerprint() != seed.fingerprint()) return result;
    } else {
      // The one way in which a new seed's stream could be refused.
      HW_RETURN_IF_ERROR(sql::CheckRoom("streams", transaction.totals.streams, limits.streams));
      HW_ASSIGN_OR_RETURN(result.seed, sql::PutSeed(transaction, seed, limits));
    }
    HW_ASSIGN_OR_RETURN(auto kept, sql::PutStream(transaction, stream, limits));
    result.stream = std::move(kept.record);
    return result;
  });
}

absl::StatusOr<std::optional<v1::Seed>> Ledger::GetSeed(absl::string_view id) {
  return store_->Read([&](sql::Session& session) { return sql::SelectSeed(session, id); });
}

absl::StatusOr<std::optional<v1::StreamRecord>> Ledger::GetStream(absl::string_view stream) {
  return store_->Read([&](sql::Session& session) { return sql::SelectStream(session, stream); });
}

absl::StatusOr<std::vector<v1::Seed>> Ledger::Seeds(absl::string_view prefix,
                                                    absl::string_view after, uint32_t limit) {
  return store_->ReadAll<v1::Seed>(
      "SELECT * FROM headwater_seeds WHERE id >= $1 AND id < $2 ORDER BY id LIMIT $3",
      sql::PageOfNames(prefix, after, limit));
}

absl::StatusOr<std::vector<v1::StreamRecord>> Ledger::Streams(absl::string_view prefix,
                                                              absl::string_view after,
                                                              uint32_t limit) {
  return store_->ReadAll<v1::StreamRecord>(
      "SELECT * FROM headwater_streams WHERE stream >= $1 AND stream < $2 ORDER BY stream LIMIT $3",
      sql::PageOfNames(prefix, after, limit));
}

absl::StatusOr<std::vector<std::string>> Ledger::StreamNames(absl::string_view prefix,
                                                             absl::string_view after,
                                                             uint32_t limit) {
  return sql::ReadNames(*store_,
                        "SELECT stream FROM headwater_streams WHERE stream >= $1 AND stream < $2"
                        " ORDER BY stream LIMIT $3",
                        sql::PageOfNames(prefix, after, limit));
}

absl::StatusOr<std::vector<std::string>> Ledger::SeedIds(absl::string_view prefix, uint32_t limit) {
  return sql::ReadNames(
      *store_, "SELECT id FROM headwater_seeds WHERE id >= $1 AND id < $2 ORDER BY id LIMIT $3",
      sql::PageOfNames(prefix, "", limit));
}

absl::StatusOr<uint64_t> Ledger::StreamCount() {
  return store_->Read([](sql::Session& session) -> absl::StatusOr<uint64_t> {
    HW_ASSIGN_OR_RETURN(const sql::Totals totals, sql::ReadTotals(session));
    return static_cast<uint64_t>(totals.streams);
  });
}

absl::StatusOr<std::vector<v1::StreamRecord>> Ledger::StreamsSince(uint64_t count, uint32_t limit) {
  return store_->ReadAll<v1::StreamRecord>(
      "SELECT * FROM headwater_streams WHERE serial > $1 ORDER BY serial LIMIT $2",
      {static_cast<int64_t>(count), int64_t{limit}});
}

}  // namespace headwater::server
