#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/base/status.h"
#include "proto/mapping/export_file.h"
#include "server/registry/records.h"
#include "tests/unit/ledger/stores.h"

namespace headwater::server {
namespace {

// More claims and cursors than one block of an import holds.
void FillForExport(Ledger& ledger) {
  Registry registry(ledger, {});
  for (const char* stream : {"a/x", "a/7", "a-b/x"}) Must(CheckOut(registry, stream, "\"é\"\n"));
  AtOnce(105, [&](int i) {
    Must(ClaimFor(registry, "a/x", absl::StrCat("w", i)));
    Must(Advance(ledger, "a/7", i, "one", 100));
  });
  Must(ledger.UpdateVerdict("a/x", [](v1::Verdict& verdict) {
    verdict.set_failed(true);
    verdict.set_confirmations(2);
    verdict.add_evidence()->set_p_value(1e-300);
  }));
}

std::string ExportOfA(Ledger& ledger) {
  v1::SeedExport whole;
  whole.set_format("headwater-seed-export");
  whole.set_version(1);
  const absl::Status status = ledger.Export(*Must(ledger.GetSeed("a")), [&](v1::SeedExport& part) {
    whole.MergeFrom(part);
    return absl::OkStatus();
  });
  EXPECT_EQ(status, absl::OkStatus());
  return Must(mapping::WriteExport(whole));
}

absl::StatusOr<v1::ImportSeedResponse> ImportJson(Ledger& ledger, const std::string& json,
                                                  const LedgerLimits& limits = {}) {
  HW_ASSIGN_OR_RETURN(v1::SeedExport whole, mapping::ReadExport(json));
  HW_RETURN_IF_ERROR(ImportCheck().Add(whole));
  return ledger.Import({whole.SerializeAsString()}, limits);
}

TEST_P(EitherLedger, AnImportedSeedExportsTheSameText) {
  FillForExport(*ledger_);
  const std::string json = ExportOfA(*ledger_);
  EXPECT_THAT(json, testing::Not(testing::HasSubstr("a-b")));
  const auto target = Must(Ledger::Open(NewStore()));
  v1::ImportSeedResponse first = Must(ImportJson(*target, json));
  v1::ImportSeedResponse second = Must(ImportJson(*target, json));
  first.clear_seed();
  second.clear_seed();
  EXPECT_THAT(first.ShortDebugString(),
              testing::EndsWith("created: true streams: 2 claims: 105 cursors: 105 verdicts: 1"));
  EXPECT_EQ(second.ByteSizeLong(), 0U);
  EXPECT_EQ(ExportOfA(*target), json);
}

TEST_P(EitherLedger, AnImportNeverMovesAnythingBack) {
  FillForExport(*ledger_);
  const std::string earlier = ExportOfA(*ledger_);
  Must(Advance(*ledger_, "a/7", 3, "two", 900));
  Must(ledger_->UpdateVerdict("a/x", [](auto& verdict) { verdict.set_confirmations(3); }));
  const std::string later = ExportOfA(*ledger_);
  const auto target = Must(Ledger::Open(NewStore()));
  Must(ImportJson(*target, earlier));
  EXPECT_EQ(Must(ImportJson(*target, later)).cursors(), 1);
  EXPECT_THAT(Must(ImportJson(*target, earlier)).warnings(),
              testing::ElementsAre(testing::EndsWith("stay there: 1")));
  EXPECT_EQ(ExportOfA(*target), later);
}

TEST_P(EitherLedger, AConflictOrALimitUndoesTheWholeImport) {
  FillForExport(*ledger_);
  const std::string json = ExportOfA(*ledger_);
  const v1::Claim claim = Must(ledger_->Claims("a", {}, 200)).at(50);
  const auto target = Must(Ledger::Open(NewStore()));
  EXPECT_REFUSED(ImportJson(*target, json, {.streams = 1}), kResourceExhausted, "streams");
  Must(target->AddClaim("a/x", "other", [&](uint64_t) { return claim.substream(); }));
  EXPECT_REFUSED(ImportJson(*target, json), kAlreadyExists, "another worker has that");
  Must(target->AddClaim("a/x", claim.worker(), [](uint64_t) { return 5; }));
  EXPECT_REFUSED(ImportJson(*target, json), kAlreadyExists, "but it has 5");
  EXPECT_FALSE(Must(target->GetSeed("a")).has_value());
  EXPECT_EQ(Must(target->Claims("a", {}, 200)).size(), 2);
  EXPECT_EQ(Must(target->StreamCount()), 0);
}

TEST(ExportFile, AnEditedOrCutFileIsRefused) {
  const TemporaryFolder folder;
  const auto ledger = Must(Ledger::Open(folder.path() + "/ledger.db"));
  FillForExport(*ledger);
  const std::string json = ExportOfA(*ledger);
  const auto edited = [&](absl::string_view from, absl::string_view to) {
    return ImportJson(*ledger, absl::StrReplaceAll(json, {{from, to}}));
  };
  EXPECT_REFUSED(edited(R"("value": ")", R"("value": "1)"), kInvalidArgument, "seed.fingerprint");
  EXPECT_REFUSED(edited(R"("index":"7")", R"("index":"8")"), kInvalidArgument, "must have index 7");
  EXPECT_REFUSED(edited(R"("w9")", R"("w9x")"), kInvalidArgument, "worker 'w9x' cannot have");
  EXPECT_REFUSED(edited(R"(a/x","worker)", R"(a-b/x","worker)"), kInvalidArgument, "not among");
  EXPECT_REFUSED(edited(R"("substream":"9")", R"("substream":"8")"), kInvalidArgument, "twice");
  EXPECT_REFUSED(edited(R"("version": 1)", R"("version": 2, "x": 1)"), kFailedPrecondition,
                 "newer");
  EXPECT_REFUSED(edited(R"("claims")", R"("claim")"), kInvalidArgument, "claim");
  EXPECT_REFUSED(edited("POLICY_FLAG", "POLICY_BLOCK"), kAlreadyExists, "on_failure");
  EXPECT_REFUSED(mapping::ReadExport(R"({"name": 1})"), kInvalidArgument, "format:");
  EXPECT_FALSE(mapping::ReadExport(std::string(100'000, '[')).ok());
  for (size_t size = 0; size + 2 < json.size(); size += 997) {
    EXPECT_FALSE(mapping::ReadExport(json.substr(0, size)).ok()) << size;
  }
  EXPECT_EQ(Must(mapping::ReadExport(json)).seed().id(), "a");
}

}  // namespace
}  // namespace headwater::server
