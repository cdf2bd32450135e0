// Records as rows. A row's last column is its seal, a checksum of the others: neither
// database checks its pages by default, and a changed digit would give out a range twice.
#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "core/base/integers.h"
#include "headwater/v1/seed_service.pb.h"
#include "server/ledger/positions.h"
#include "server/ledger/sql.h"

namespace headwater::server::sql {

absl::Status Damaged(absl::string_view evidence);

Row Sealed(Row row);
absl::Status CheckSeal(const Row& row);

// "($1, $2), ($3, $4)" for two rows of two columns.
std::string Placeholders(int rows, int columns);

// 0 to 2^64 as 20 digits, which sort as the numbers do. SQL's integers end at 2^63-1.
Value Digits(core::Uint128 number);
core::Uint128 FromDigits(const Value& digits);

// Text that sorts after every name that starts with `prefix`, and before the next that does not.
std::string PrefixEnd(absl::string_view prefix);

google::protobuf::Timestamp TimestampOf(int64_t unix_micros);

Row ToRow(const v1::Seed& seed);
Row ToRow(const v1::StreamRecord& stream, int64_t serial);
Row ToRow(const v1::Claim& claim);
Row ToRow(const v1::Verdict& verdict, int64_t revision);

// The row's seal must have been checked.
void FromRow(const Row& row, v1::Claim& claim);
// For seeds, streams and verdicts, whose last column before the seal is the encoded message.
void FromRow(const Row& row, google::protobuf::Message& record);

}  // namespace headwater::server::sql
