// Empty stores of both kinds, and ways to reach behind a ledger's back.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <memory>
#include <string>

#include "server/registry/registry.h"

namespace headwater::server {

// Removed with all its files when this is destroyed.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::string& path() const { return path_; }

 private:
  std::string path_ = "/tmp/headwater-test-XXXXXX";
};

// The URL of an empty schema in a PostgreSQL that this program starts on first use.
std::string NewPostgresStore();

void RunSql(const std::string& store, const std::string& statements);

// Runs `work(0)` to `work(count - 1)`, each on a thread of its own.
void AtOnce(int count, const std::function<void(int)>& work);

template <typename Value>
Value Must(absl::StatusOr<Value> result) {
  return std::move(result).value();  // Throws, which fails the test with the status.
}

inline absl::Status StatusIn(const absl::Status& status) { return status; }
template <typename Value>
absl::Status StatusIn(const absl::StatusOr<Value>& result) {
  return result.status();
}

testing::AssertionResult Refused(const absl::Status& status, absl::StatusCode code,
                                 absl::string_view words);

#define EXPECT_REFUSED(result, code, words) \
  EXPECT_TRUE(Refused(StatusIn(result), absl::StatusCode::code, words))

absl::StatusOr<v1::CheckoutResponse> CheckOut(Registry& registry, const std::string& stream,
                                              const std::string& description = "");
absl::StatusOr<v1::ClaimResponse> ClaimFor(Registry& registry, const std::string& stream,
                                           const std::string& worker);
absl::StatusOr<CursorMove> Advance(Ledger& ledger, const std::string& stream, uint64_t substream,
                                   const std::string& request_id, uint64_t positions,
                                   std::vector<v1::LedgerMark> marks = {},
                                   const LedgerLimits& limits = {});
core::Uint128 PositionIn(Ledger& ledger, const std::string& stream, uint64_t substream);

// The parameter is "sqlite" or "postgresql".
class EitherLedger : public testing::TestWithParam<std::string> {
 protected:
  EitherLedger() : store_(NewStore()), ledger_(Must(Ledger::Open(store_))) {}

  std::string NewStore();

  TemporaryFolder folder_;
  int stores_ = 0;
  std::string store_;
  std::unique_ptr<Ledger> ledger_;
};

}  // namespace headwater::server
