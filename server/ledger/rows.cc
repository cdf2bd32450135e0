#include "server/ledger/rows.h"

#include <google/protobuf/util/time_util.h>

#include <span>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace headwater::server::sql {
namespace {

using google::protobuf::util::TimeUtil;

// 64-bit FNV-1a, which any one changed byte changes. Each column gives eight bytes, low first, of
// its integer or its length, and then its text.
int64_t SealOf(std::span<const Value> columns) {
  uint64_t hash = 0xCBF29CE484222325;
  const auto add = [&hash](uint8_t byte) { hash = (hash ^ byte) * 0x100000001B3; };
  for (const Value& column : columns) {
    const uint64_t word = column.kind == Value::Kind::kInteger
                              ? static_cast<uint64_t>(column.integer)
                              : column.bytes.size();
    for (int shift = 0; shift < 64; shift += 8) add(static_cast<uint8_t>(word >> shift));
    for (const char byte : column.bytes) add(static_cast<uint8_t>(byte));
  }
  return static_cast<int64_t>(hash);
}

Value Encoded(const google::protobuf::Message& record) {
  return {record.SerializeAsString(), Value::Kind::kBlob};
}

}  // namespace

absl::Status Damaged(absl::string_view evidence) {
  return absl::DataLossError(absl::StrCat("store: the ledger is damaged (", evidence,
                                          "); it is left as it is: restore a backup"));
}

Row Sealed(Row row) {
  row.emplace_back(SealOf(row));
  return row;
}

absl::Status CheckSeal(const Row& row) {
  if (row.back().integer == SealOf(std::span(row).first(row.size() - 1))) return absl::OkStatus();
  const std::string key =
      row[0].kind == Value::Kind::kInteger ? absl::StrCat(row[0].integer) : row[0].bytes;
  return Damaged(absl::StrCat("a row of ", core::Quoted(key), " fails its checksum"));
}

std::string Placeholders(int rows, int columns) {
  std::string text = "(";
  for (int i = 0; i < rows * columns; ++i) {
    if (i > 0) text += i % columns == 0 ? "), (" : ", ";
    absl::StrAppend(&text, "$", i + 1);
  }
  return text + ")";
}

Value Digits(core::Uint128 number) {
  constexpr uint64_t kHalf = 10'000'000'000;
  return absl::StrCat(absl::Dec(static_cast<uint64_t>(number / kHalf), absl::kZeroPad10),
                      absl::Dec(static_cast<uint64_t>(number % kHalf), absl::kZeroPad10));
}

core::Uint128 FromDigits(const Value& digits) {
  core::Uint128 number = 0;
  for (const char digit : digits.bytes) number = number * 10 + static_cast<unsigned>(digit - '0');
  return number;
}

std::string PrefixEnd(absl::string_view prefix) { return absl::StrCat(prefix, "~"); }

google::protobuf::Timestamp TimestampOf(int64_t unix_micros) {
  return TimeUtil::MicrosecondsToTimestamp(unix_micros);
}

Row ToRow(const v1::Seed& seed) { return Sealed({seed.id(), Encoded(seed)}); }

Row ToRow(const v1::StreamRecord& stream, int64_t serial) {
  const std::string& name = stream.stream();
  return Sealed(
      {name, name.substr(0, name.find('/')), Digits(stream.index()), serial, Encoded(stream)});
}

Row ToRow(const v1::Claim& claim) {
  return Sealed({claim.stream(), claim.worker(), Digits(claim.substream()),
                 int64_t{claim.displaced()},
                 TimeUtil::TimestampToMicroseconds(claim.create_time())});
}

Row ToRow(const v1::Verdict& verdict, int64_t revision) {
  return Sealed({verdict.stream(), int64_t{verdict.failed()}, revision, Encoded(verdict)});
}

void FromRow(const Row& row, v1::Claim& claim) {
  claim.set_stream(row[0].bytes);
  claim.set_worker(row[1].bytes);
  claim.set_substream(static_cast<uint64_t>(FromDigits(row[2])));
  claim.set_displaced(row[3].integer != 0);
  *claim.mutable_create_time() = TimestampOf(row[4].integer);
}

void FromRow(const Row& row, google::protobuf::Message& record) {
  // The seal shows that these are the bytes that were written.
  std::ignore = record.ParseFromString(row[row.size() - 2].bytes);
}

}  // namespace headwater::server::sql
