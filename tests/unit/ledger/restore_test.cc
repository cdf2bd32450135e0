// Ledgers that are copies: marks, holds, and the limits on what a ledger keeps.
#include <filesystem>

#include "absl/strings/str_cat.h"
#include "proto/mapping/errors.h"
#include "server/ledger/upkeep.h"
#include "tests/unit/ledger/stores.h"

namespace headwater::server {
namespace {

constexpr v1::ErrorReason kBehind = v1::ERROR_REASON_LEDGER_BEHIND;
constexpr v1::ErrorReason kHeld = v1::ERROR_REASON_CURSOR_HELD;
constexpr v1::ErrorReason kFull = v1::ERROR_REASON_LEDGER_FULL;

template <typename Result>
v1::ErrorReason ReasonIn(const Result& result) {
  return mapping::ReasonOf(StatusIn(result));
}

// Moves the cursor of substream 0 of a/x, under a new request ID.
absl::StatusOr<CursorMove> Take(Ledger& ledger, uint64_t positions,
                                std::vector<v1::LedgerMark> marks = {}) {
  static int requests = 0;
  return Advance(ledger, "a/x", 0, absl::StrCat("take", ++requests), positions, std::move(marks));
}

CursorMove ResetTo(Ledger& ledger, uint64_t position) {
  return Must(ledger.MoveCursor({"a/x", 0, absl::StrCat("reset", position)},
                                [position](core::Uint128) { return position; }));
}

uint64_t StartOf(absl::StatusOr<CursorMove> move) {
  return static_cast<uint64_t>(Must(std::move(move)).from);
}

size_t ReleaseOne(Ledger& ledger, uint64_t positions, const HeldCursor& cursor = {"a/x", 0}) {
  return Must(ledger.Release({&cursor, 1}, positions)).size();
}

void MoveSeed(Ledger& from, Ledger& to) {
  std::vector<std::string> parts;
  ASSERT_EQ(from.Export(Must(from.GetSeed("a")).value(),
                        [&](v1::SeedExport& part) {
                          parts.push_back(part.SerializeAsString());
                          return absl::OkStatus();
                        }),
            absl::OkStatus());
  Must(to.Import(parts, {}));
}

class CopiedLedgers : public EitherLedger {
 protected:
  CopiedLedgers() {
    Registry registry(*ledger_, {});
    Must(CheckOut(registry, "a/x"));
  }

  std::unique_ptr<Ledger> Backup() {
    const std::string store = NewStore();
    Must(CopyLedger(store_, store));
    return Must(Ledger::Open(store));
  }

  // A copy that holds nothing, as a snapshot of the disk would be.
  std::unique_ptr<Ledger> Twin() {
    std::unique_ptr<Ledger> twin = Backup();
    ReleaseOne(*twin, 0);
    EXPECT_EQ(twin->ReleaseUnlisted(""), absl::OkStatus());
    return twin;
  }
};

INSTANTIATE_TEST_SUITE_P(Stores, CopiedLedgers, testing::Values("sqlite", "postgresql"),
                         [](const auto& test) { return test.param; });

TEST_P(CopiedLedgers, AMarkOutlastsRestartsAndResets) {
  const v1::LedgerMark mark = Must(Take(*ledger_, 10)).mark;
  ledger_.reset();
  ledger_ = Must(Ledger::Open(store_));
  ResetTo(*ledger_, 3);
  EXPECT_EQ(StartOf(Take(*ledger_, 1, {mark})), 3);
}

TEST_P(CopiedLedgers, ACopyThatHasCaughtUpInCountAndPositionStillRefuses) {
  const v1::LedgerMark shared = Must(Take(*ledger_, 10)).mark;
  const std::unique_ptr<Ledger> twin = Twin();
  const v1::LedgerMark lost = Must(Take(*ledger_, 10, {shared})).mark;
  for (int i = 0; i < 5; ++i) Must(Take(*twin, 10, {shared}));
  ASSERT_GT(Must(twin->GetCursor("a/x", 0)).mark.commit(), lost.commit());
  EXPECT_EQ(ReasonIn(Take(*twin, 10, {lost})), kBehind);
  EXPECT_TRUE(PositionIn(*twin, "a/x", 0) == 60);
}

TEST_P(CopiedLedgers, ALostMoveHoldsThatCursorAloneUntilItIsReleasedPastTheMark) {
  const std::unique_ptr<Ledger> twin = Twin();
  const v1::LedgerMark lost = Must(Take(*ledger_, 100)).mark;
  EXPECT_EQ(ReasonIn(Take(*twin, 1, {lost})), kBehind);
  EXPECT_EQ(ReasonIn(Take(*twin, 1)), kHeld);
  EXPECT_EQ(StartOf(Advance(*twin, "a/x", 1, "other", 1)), 0);
  EXPECT_EQ(Must(twin->Holds("", {}, 9)).at(0).hold().seen_position(), 100);
  EXPECT_EQ(twin->state().behind, 1);
  EXPECT_EQ(twin->state().held, 1);

  EXPECT_EQ(ReleaseOne(*twin, 7), 1);
  EXPECT_EQ(ReleaseOne(*twin, 7), 0);
  EXPECT_EQ(StartOf(Take(*twin, 1, {lost})), 107);
  // A caller that had seen further shows that the release was too short.
  EXPECT_EQ(ReasonIn(Take(*twin, 1, {Must(Take(*ledger_, 8)).mark})), kBehind);
}

TEST_P(CopiedLedgers, ARepeatedRequestDoesNotReplaceAMarkThatWasLost) {
  Must(Advance(*ledger_, "a/x", 0, "first", 10));
  const std::unique_ptr<Ledger> twin = Twin();
  const v1::LedgerMark lost = Must(Take(*ledger_, 10)).mark;
  EXPECT_EQ(Must(Advance(*ledger_, "a/x", 0, "first", 10)).mark.position(), 20);
  EXPECT_EQ(ReasonIn(Advance(*twin, "a/x", 0, "first", 10, {lost})), kBehind);
}

TEST_P(CopiedLedgers, AnotherAddressesMarkRefusesButHoldsNothing) {
  const std::unique_ptr<Ledger> twin = Twin();
  EXPECT_EQ(ReasonIn(Take(*ledger_, 1, {Must(twin->GetCursor("a/x", 0)).mark})), kBehind);
  EXPECT_EQ(StartOf(Take(*ledger_, 1, {Must(ledger_->GetCursor("a/x", 0)).mark})), 0);
}

TEST_P(CopiedLedgers, AnImportAdmitsJustTheMarksThatItsExportHad) {
  const v1::LedgerMark exported = Must(Take(*ledger_, 100)).mark;
  const std::unique_ptr<Ledger> target = Must(Ledger::Open(NewStore()));
  MoveSeed(*ledger_, *target);
  EXPECT_EQ(StartOf(Take(*target, 1, {exported})), 100);
  ResetTo(*target, 0);
  EXPECT_EQ(StartOf(Take(*target, 1, {exported})), 0);
  // After a reset on both, a position below the import's may be given out by each.
  ResetTo(*ledger_, 0);
  EXPECT_EQ(ReasonIn(Take(*target, 1, {Must(Take(*ledger_, 5)).mark})), kBehind);
}

TEST_P(CopiedLedgers, ALaterImportEndsTheHoldOfAMarkButNotOfARestore) {
  Must(Take(*ledger_, 10));
  const std::string store = NewStore();
  std::unique_ptr<Ledger> target = Must(Ledger::Open(store));
  MoveSeed(*ledger_, *target);
  ResetTo(*target, 0);
  const v1::LedgerMark second = Must(Take(*ledger_, 10)).mark;
  EXPECT_EQ(ReasonIn(Take(*target, 1, {second})), kBehind);
  MoveSeed(*ledger_, *target);
  EXPECT_EQ(StartOf(Take(*target, 1, {second})), 20);

  EXPECT_EQ(ReasonIn(Take(*target, 1, {Must(Take(*ledger_, 10)).mark})), kBehind);
  target.reset();
  ASSERT_EQ(MarkLedgerRestored(store), absl::OkStatus());
  target = Must(Ledger::Open(store));
  MoveSeed(*ledger_, *target);
  EXPECT_EQ(ReasonIn(Take(*target, 1)), kHeld);
}

TEST_P(CopiedLedgers, ABackupHoldsListedAndUnlistedCursors) {
  Must(Advance(*ledger_, "a/x", 0, "before", 10));
  const std::unique_ptr<Ledger> copy = Backup();
  EXPECT_EQ(ReasonIn(Take(*copy, 1)), kHeld);
  EXPECT_EQ(ReasonIn(copy->MoveCursor({"a/x", 0, "r"}, [](core::Uint128) { return 99; })), kHeld);
  EXPECT_EQ(StartOf(Advance(*copy, "a/x", 0, "before", 10)), 0);
  EXPECT_TRUE(Must(copy->GetCursor("b/x", 5)).cursor.has_hold());
  EXPECT_EQ(ReasonIn(Advance(*copy, "a/y", 5, "r", 1)), kHeld);
  EXPECT_EQ(Must(copy->Holds("a/", {}, 9)).size(), 2);

  ASSERT_EQ(copy->ReleaseUnlisted("a/"), absl::OkStatus());
  EXPECT_EQ(StartOf(Advance(*copy, "a/y", 6, "r", 1)), 0);
  EXPECT_EQ(ReasonIn(Advance(*copy, "a/y", 5, "r", 1)), kHeld);
  EXPECT_EQ(ReasonIn(Advance(*copy, "ab/y", 6, "r", 1)), kHeld);
  EXPECT_EQ(ReleaseOne(*copy, 1000, {"c/z", 1, 600}), 1);
  EXPECT_TRUE(PositionIn(*copy, "c/z", 1) == 600);
  EXPECT_EQ(StartOf(Take(*ledger_, 1)), 10);
}

TEST_P(CopiedLedgers, NeitherAnImportNorAnExportGetsRoundAHold) {
  const std::unique_ptr<Ledger> copy = Backup();
  Must(Take(*ledger_, 10));
  MoveSeed(*ledger_, *copy);
  EXPECT_EQ(ReasonIn(Take(*copy, 1)), kHeld);
  const auto ignore = [](v1::SeedExport&) { return absl::OkStatus(); };
  EXPECT_EQ(ReasonIn(copy->Export(Must(copy->GetSeed("a")).value(), ignore)), kHeld);
  ASSERT_EQ(copy->ReleaseUnlisted("a/"), absl::OkStatus());
  const std::unique_ptr<Ledger> third = Must(Ledger::Open(NewStore()));
  MoveSeed(*ledger_, *third);  // So the held cursor comes at an equal position.
  MoveSeed(*copy, *third);
  EXPECT_EQ(ReasonIn(Take(*third, 1)), kHeld);
  ReleaseOne(*third, 0);
  MoveSeed(*copy, *third);
  EXPECT_EQ(StartOf(Take(*third, 1)), 10);
}

TEST_P(CopiedLedgers, ARestoreHoldsNewClaimsOnlyWhereTheyMayCollide) {
  const auto claim = [](Ledger& ledger, const char* worker, bool may_collide) {
    return ledger.AddClaim(
        "a/x", worker, [](uint64_t collisions) { return 50 + collisions; }, {}, may_collide);
  };
  Must(claim(*ledger_, "before", true));
  const std::unique_ptr<Ledger> copy = Backup();
  EXPECT_EQ(Must(claim(*copy, "before", true)).record.substream(), 50);
  EXPECT_EQ(ReasonIn(claim(*copy, "new", true)), kHeld);
  EXPECT_TRUE(claim(*copy, "other", false).ok());
  ASSERT_EQ(copy->ReleaseUnlisted("a/x"), absl::OkStatus());
  EXPECT_TRUE(claim(*copy, "new", true).ok());
}

TEST_P(CopiedLedgers, ACopyIsWholeOrAbsentAndOverwritesNothing) {
  AtOnce(16, [&](int i) {
    for (int k = 0; k < 70; ++k) Must(Advance(*ledger_, "a/x", i * 70 + k, "r", 1));
  });
  EXPECT_EQ(Must(Backup()->Holds("", {}, 2000)).size(), 1120);
  EXPECT_REFUSED(CopyLedger(store_, store_), kAlreadyExists, "never overwritten");
  RunSql(store_, "UPDATE headwater_cursors SET place = replace(place, '1', '0')");
  const std::string target = NewStore();
  EXPECT_REFUSED(CopyLedger(store_, target), kDataLoss, "checksum");
  EXPECT_FALSE(std::filesystem::exists(target + "-draft"));
  EXPECT_FALSE(MarkLedgerRestored(target).ok());
  EXPECT_EQ(Must(Must(Ledger::Open(target))->StreamCount()), 0);
}

TEST_P(CopiedLedgers, UsageIsMergedAndIsInABackup) {
  const std::vector<std::string> streams = {"a/x", "a/y", "a/x"};
  const auto append = [](size_t index, std::string& record) {
    record += static_cast<char>(index * 100);
  };
  ASSERT_EQ(ledger_->UpdateUsage(streams, append), absl::OkStatus());
  EXPECT_EQ(Must(Backup()->GetUsage("a/x")), std::string("\0\xC8", 2));
  EXPECT_EQ(Must(ledger_->GetUsage("a/z")), "");
}

TEST_P(CopiedLedgers, ADowngradeWaitsForHoldsAndAnUpgradeThatFailsChangesNothing) {
  Must(Take(*ledger_, 10));
  ledger_.reset();
  ASSERT_EQ(MarkLedgerRestored(store_), absl::OkStatus());
  EXPECT_REFUSED(DowngradeLedger(store_), kFailedPrecondition, "holds cursors");
  ledger_ = Must(Ledger::Open(store_));
  ReleaseOne(*ledger_, 5);
  ASSERT_EQ(ledger_->ReleaseUnlisted(""), absl::OkStatus());
  ledger_.reset();
  ASSERT_EQ(DowngradeLedger(store_), absl::OkStatus());

  // This is the last table that an upgrade makes.
  RunSql(store_, "CREATE TABLE headwater_usage (mine text)");
  EXPECT_REFUSED(Ledger::Open(store_), kDataLoss, "headwater_usage");
  RunSql(store_, "DROP TABLE headwater_usage");
  EXPECT_EQ(StartOf(Take(*Must(Ledger::Open(store_)), 1)), 15);
}

TEST_P(EitherLedger, AFullLedgerRefusesWhatIsNewAndRepeatsWhatItHas) {
  const LedgerLimits limits{.claims = 1, .cursors = 1, .request_ids = 2};
  const auto claim = [&](const char* worker) {
    return ledger_->AddClaim(
        "a/x", worker, [](uint64_t collisions) { return collisions; }, limits);
  };
  const auto move = [&](uint64_t substream, const char* id) {
    return Advance(*ledger_, "a/x", substream, id, 5, {}, limits);
  };
  Must(claim("first"));
  EXPECT_REFUSED(claim("second"), kResourceExhausted, "--max-claims");
  EXPECT_FALSE(Must(claim("first")).created);
  Must(move(0, "one"));
  EXPECT_REFUSED(move(1, "two"), kResourceExhausted, "--max-cursors");
  Must(move(0, "two"));
  EXPECT_EQ(ReasonIn(move(0, "three")), kFull);
  EXPECT_EQ(StartOf(move(0, "one")), 0);
  RunSql(store_, "UPDATE headwater_moves SET made = made - 86500000000 WHERE request = 'one'");
  EXPECT_EQ(StartOf(move(0, "three")), 10);
  EXPECT_REFUSED(move(0, "four"), kResourceExhausted, "--max-request-ids");
}

}  // namespace
}  // namespace headwater::server
