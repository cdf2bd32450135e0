// One suite, for both ledgers.
#include <set>

#include "absl/strings/str_cat.h"
#include "tests/unit/ledger/stores.h"

namespace headwater::server {
namespace {

using testing::ElementsAre;

v1::CreateSeedRequest SeedWithValue(const std::string& id, const std::string& value) {
  v1::CreateSeedRequest request;
  request.set_id(id);
  request.mutable_definition()->set_value(value);
  return request;
}

TEST_P(EitherLedger, CreatingASeedAgainIsIdempotentOrNamesTheDifference) {
  Registry registry(*ledger_, {});
  v1::CreateSeedRequest request = SeedWithValue("a", "7");
  const v1::CreateSeedResponse first = Must(registry.CreateSeed(request));
  request.mutable_definition()->set_engine("philox4x32");
  const v1::CreateSeedResponse second = Must(registry.CreateSeed(request));
  EXPECT_TRUE(first.created());
  EXPECT_FALSE(second.created());
  EXPECT_EQ(first.seed().DebugString(), second.seed().DebugString());

  EXPECT_REFUSED(registry.CreateSeed(SeedWithValue("a", "8")), kAlreadyExists,
                 "value: seed 'a' already exists with value '7', not '8'");
  request.set_on_failure(v1::FAILURE_POLICY_BLOCK);
  EXPECT_REFUSED(registry.CreateSeed(request), kAlreadyExists, "on_failure:");
  request.set_description(std::string(4097, 'x'));
  EXPECT_REFUSED(registry.CreateSeed(request), kInvalidArgument, "description: must be at most");
}

TEST_P(EitherLedger, CheckoutKeepsTheFirstDescriptionAcrossRestarts) {
  const std::string description("caf\xC3\xA9 \0 '; --", 13);
  {
    Registry registry(*ledger_, {});
    EXPECT_TRUE(Must(CheckOut(registry, "a/x", description)).created_seed());
    EXPECT_FALSE(Must(CheckOut(registry, "a/y")).created_seed());
  }
  ledger_.reset();
  ledger_ = Must(Ledger::Open(store_));
  Registry registry(*ledger_, {});
  EXPECT_EQ(Must(CheckOut(registry, "a/x", "other")).stream().description(), description);
  EXPECT_EQ(Must(registry.Find("a/x"))->seed.engine(), Must(registry.Find("a/y"))->seed.engine());
  EXPECT_REFUSED(registry.Find("a/x", std::string(32, '0')), kFailedPrecondition, "fingerprint");
}

TEST_P(EitherLedger, ARefusedCheckoutCreatesNothing) {
  Registry registry(*ledger_, {.max_seeds = 2, .max_streams = 2});
  v1::CheckoutRequest request;
  request.set_stream("b/x");
  request.set_fingerprint(std::string(32, '0'));
  EXPECT_REFUSED(registry.Checkout(request), kFailedPrecondition, "fingerprint");
  EXPECT_REFUSED(CheckOut(registry, "b/99999999999999999999"), kOutOfRange, "stream:");
  Must(CheckOut(registry, "a/x"));
  Must(CheckOut(registry, "a/y"));
  EXPECT_REFUSED(CheckOut(registry, "b/x"), kResourceExhausted, "--max-streams");
  EXPECT_THAT(Must(ledger_->SeedIds("", 10)), ElementsAre("a"));

  Must(registry.CreateSeed(SeedWithValue("c", "1")));
  EXPECT_REFUSED(registry.CreateSeed(SeedWithValue("d", "1")), kResourceExhausted, "--max-seeds");
  EXPECT_TRUE(registry.CreateSeed(SeedWithValue("c", "1")).ok());
  Registry strict(*ledger_, {.implicit_seeds = false});
  EXPECT_REFUSED(CheckOut(strict, "b/x"), kNotFound, "no seed 'b'");
}

TEST_P(EitherLedger, SuggestionsStayWithinTheCallersPrefix) {
  Registry registry(*ledger_, {});
  for (int i = 0; i < 70; ++i) Must(CheckOut(registry, absl::StrCat("team-a/", i)));
  Must(CheckOut(registry, "team-a/arrivals"));
  EXPECT_REFUSED(registry.Find("team-a/arivals"), kNotFound, "did you mean 'arrivals'?");
  EXPECT_REFUSED(registry.Find("team-b/x", "", "team"), kNotFound, "did you mean 'team-a'?");
  for (const Registry::Visible visible : {Registry::Visible("team-b"), Registry::Visible()}) {
    EXPECT_EQ(registry.Find("team-b/x", "", visible).status().message(),
              "seed ID: there is no seed 'team-b'");
  }
}

TEST_P(EitherLedger, ASecondNameForAnIndexIsRefused) {
  Registry registry(*ledger_, {});
  v1::StreamRecord twin;
  twin.set_index(Must(CheckOut(registry, "a/x")).stream().index());
  twin.set_stream("a/twin");
  EXPECT_REFUSED(ledger_->AddStream(Must(registry.FindSeed("a")), twin, {}), kAlreadyExists,
                 "which 'a/x' has");
}

TEST_P(EitherLedger, RacingDefinitionsLeaveOneSeed) {
  Registry registry(*ledger_, {});
  std::vector<std::string> values(20);
  AtOnce(40, [&](int i) {
    const std::string id = absl::StrCat("s", i / 2);
    if (i % 2 == 0) {
      values[i / 2] = Must(CheckOut(registry, id + "/x")).stream().definition().value();
    } else {
      registry.CreateSeed(SeedWithValue(id, "1")).IgnoreError();
    }
  });
  for (int i = 0; i < 20; ++i) {
    EXPECT_EQ(Must(ledger_->GetSeed(absl::StrCat("s", i)))->definition().value(), values[i]);
  }
}

TEST_P(EitherLedger, CollidingClaimsTakeTheNextFreeSubstream) {
  const auto crowded = [](uint64_t collisions) { return UINT64_MAX - 40 + collisions; };
  std::vector<v1::Claim> claims(32);
  AtOnce(32, [&](int i) {
    claims[i] = Must(ledger_->AddClaim("a/x", absl::StrCat("w", i), crowded)).record;
  });
  std::set<uint64_t> taken;
  for (const v1::Claim& claim : claims) {
    taken.insert(claim.substream());
    EXPECT_EQ(claim.displaced(), claim.substream() != crowded(0));
    const Kept<v1::Claim> again = Must(ledger_->AddClaim("a/x", claim.worker(), crowded));
    EXPECT_FALSE(again.created);
    EXPECT_EQ(again.record.DebugString(), claim.DebugString());
  }
  EXPECT_EQ(taken.size(), 32);
  EXPECT_EQ(*taken.rbegin(), crowded(31));
  EXPECT_REFUSED(ledger_->AddClaim("a/x", "late", [&](uint64_t) { return crowded(0); }),
                 kFailedPrecondition, "no free substream");
}

TEST_P(EitherLedger, CursorMovesAreIdempotentAndReachTheEnd) {
  EXPECT_TRUE(Must(Advance(*ledger_, "a/x", UINT64_MAX, "one", 10)).from == 0);
  EXPECT_TRUE(Must(Advance(*ledger_, "a/x", UINT64_MAX, "two", UINT64_MAX - 9)).from == 10);
  EXPECT_TRUE(Must(Advance(*ledger_, "a/x", UINT64_MAX, "one", 10)).to == 10);
  EXPECT_REFUSED(Advance(*ledger_, "a/x", UINT64_MAX, "one", 11), kAlreadyExists, "request_id:");
  EXPECT_REFUSED(Advance(*ledger_, "a/x", UINT64_MAX, "three", 1), kOutOfRange, "position:");
  EXPECT_REFUSED(Advance(*ledger_, "a/x", 0, "", 1), kInvalidArgument, "request_id:");
  EXPECT_TRUE(PositionIn(*ledger_, "a/x", UINT64_MAX) == core::kTwoTo64);
  EXPECT_TRUE(PositionIn(*ledger_, "a/x", 0) == 0);
  EXPECT_TRUE(Must(ledger_->Cursors("a", {}, 9)).at(0).exhausted());
}

TEST_P(EitherLedger, OldRequestIdsAreForgottenAndRecentOnesKept) {
  Must(Advance(*ledger_, "a/x", 0, "old", 1));
  Must(Advance(*ledger_, "a/x", 0, "recent", 1));
  RunSql(store_, "UPDATE headwater_moves SET made = made - 86500000000 WHERE request = 'old'");
  AtOnce(128, [&](int i) { Must(Advance(*ledger_, "a/x", 1, absl::StrCat(i), 1)); });
  EXPECT_TRUE(Must(Advance(*ledger_, "a/x", 0, "recent", 1)).from == 1);
  EXPECT_TRUE(Must(Advance(*ledger_, "a/x", 0, "old", 1)).from == 2);
}

TEST_P(EitherLedger, RacesGiveEachRangeAndConfirmationOnce) {
  const std::unique_ptr<Ledger> other = ledger_->shared() ? Must(Ledger::Open(store_)) : nullptr;
  std::vector<std::vector<uint64_t>> starts(16);
  AtOnce(16, [&](int i) {
    Ledger& ledger = other && i % 2 == 1 ? *other : *ledger_;
    // Each pair of threads sends the same requests.
    for (int move = 0; move < 20; ++move) {
      const auto moved = Must(Advance(ledger, "a/x", 0, absl::StrCat(i / 2, "-", move), 3));
      starts[i].push_back(static_cast<uint64_t>(moved.from));
      EXPECT_FALSE(Advance(ledger, "a/x", 0, absl::StrCat(i / 2, "-", move), 4).ok());
    }
    Must(ledger.UpdateVerdict("a/x", [](auto& v) { v.set_confirmations(v.confirmations() + 1); }));
  });
  std::set<uint64_t> all;
  for (int i = 0; i < 16; ++i) {
    EXPECT_EQ(starts[i], starts[i ^ 1]);
    all.insert(starts[i].begin(), starts[i].end());
  }
  EXPECT_EQ(all.size(), 160);
  EXPECT_TRUE(PositionIn(*ledger_, "a/x", 0) == 480);
  EXPECT_EQ(Must(ledger_->GetVerdict("a/x")).confirmations(), 16);
}

TEST_P(EitherLedger, FailedVerdictsComeOnceForEachChange) {
  uint64_t revision = 0;
  Must(ledger_->UpdateVerdict("a/x", [](auto& verdict) { verdict.set_failed(true); }));
  Must(ledger_->UpdateVerdict("a/y", [](auto& verdict) { verdict.set_confirmations(1); }));
  EXPECT_EQ(Must(ledger_->FailedVerdicts(revision)).size(), 1);
  EXPECT_TRUE(Must(ledger_->FailedVerdicts(revision)).empty());
  Must(ledger_->UpdateVerdict("a/x", [](auto& verdict) { verdict.set_block_lifted(true); }));
  EXPECT_TRUE(Must(ledger_->FailedVerdicts(revision)).at(0).block_lifted());
}

TEST_P(EitherLedger, ListingsKeepToTheirParentInByteOrder) {
  Registry registry(*ledger_, {});
  for (const char* stream : {"a/x", "a/x1", "a/Z", "a-b/x", "a0/x"}) {
    Must(CheckOut(registry, stream));
    Must(ClaimFor(registry, stream, "w"));
  }
  EXPECT_THAT(Must(ledger_->StreamNames("a/", "", 9)), ElementsAre("a/Z", "a/x", "a/x1"));
  EXPECT_THAT(Must(ledger_->StreamNames("a/", "a/x", 9)), ElementsAre("a/x1"));
  EXPECT_THAT(Must(ledger_->StreamNames(absl::string_view("\xFF\0", 2), "", 9)), ElementsAre());
  EXPECT_EQ(Must(ledger_->Claims("a", {}, 9)).size(), 3);
  EXPECT_EQ(Must(ledger_->Claims("a/x", {}, 9)).size(), 1);
}

TEST_P(EitherLedger, ANewerFormatIsRefusedAtStartAndOnEveryWrite) {
  RunSql(store_, "UPDATE headwater_ledger SET format = 3");
  EXPECT_REFUSED(Advance(*ledger_, "a/x", 0, "one", 1), kFailedPrecondition, "format 3");
  ledger_.reset();
  EXPECT_REFUSED(Ledger::Open(store_), kFailedPrecondition, "format 3, which is newer");
}

TEST_P(EitherLedger, AChangedRowStopsAllWrites) {
  Must(Advance(*ledger_, "a/x", 0, "one", 19));
  RunSql(store_, "UPDATE headwater_cursors SET place = replace(place, '19', '11')");
  EXPECT_REFUSED(Advance(*ledger_, "a/x", 0, "two", 1), kDataLoss, "fails its checksum");
  EXPECT_REFUSED(Advance(*ledger_, "a/y", 0, "two", 1), kDataLoss, "fails its checksum");
}

TEST_P(EitherLedger, ALedgerThatGoesBackStopsAllWrites) {
  Must(Advance(*ledger_, "a/x", 0, "one", 1));
  RunSql(store_, "DELETE FROM headwater_commits WHERE number > 0");
  // Another replica's writes take the count past the lost one.
  const std::unique_ptr<Ledger> other = ledger_->shared() ? Must(Ledger::Open(store_)) : nullptr;
  for (const char* id : {"a", "b"}) {
    if (other) Must(Advance(*other, "a/y", 0, id, 1));
  }
  EXPECT_REFUSED(Advance(*ledger_, "a/x", 0, "two", 1), kDataLoss, "gone back");
  if (!other) return;
  EXPECT_REFUSED(Advance(*other, "a/x", 0, "two", 1), kFailedPrecondition, "is held");
}

TEST(PostgresLedger, ServersMayStartTogetherOnAnEmptyDatabase) {
  const std::string store = NewPostgresStore();
  AtOnce(6, [&](int) { EXPECT_EQ(Ledger::Open(store).status(), absl::OkStatus()); });
}

TEST(PostgresLedger, TablesWithoutAVersionAreLeftAlone) {
  const std::string store = NewPostgresStore();
  RunSql(store, "CREATE TABLE headwater_claims (mine text)");
  EXPECT_REFUSED(Ledger::Open(store), kDataLoss, "headwater_claims");
}

}  // namespace
}  // namespace headwater::server
