// A worker's log and the monitor, with the messages carried between them by hand.
#include <gmock/gmock.h>

#include <numeric>
#include <random>

#include "client/local/audit_draws.h"
#include "client/local/audit_log.h"
#include "tests/unit/monitor/bench.h"

namespace headwater::server {
namespace {

using internal::AuditAccount;
using internal::AuditLog;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class Audit : public MonitorTest {
 protected:
  absl::StatusOr<v1::AuditResponse> Send(const v1::AuditRequest& request) {
    return monitor_->Audit(request, "peer", [&](const v1::StreamReport& report) {
      return registry_->Find(report.stream(), report.fingerprint());
    });
  }

  void TakeTurn() {
    if (const auto report = log_.NextReport()) log_.TakeReply(Send(*report).value());
  }

  std::shared_ptr<AuditAccount> AccountOf(const Source& source) {
    return log_.Open(source.stream->name, source.stream->fingerprint);
  }

  void DrawHere(const Source& source, uint64_t count, core::Address at = {}, uint64_t flipped = 0) {
    std::vector<uint64_t> values(count);
    source.sampler.FillAt(at, std::as_writable_bytes(std::span(values)));
    values.front() ^= flipped;
    const auto account = AccountOf(source);
    if (account->Record({at.substream, at.position, count, count, &source.law}) == 0) return;
    account->Sample(at.substream, at.position, *source.law, {}, std::as_bytes(std::span(values)));
  }

  AuditLog log_;
};

TEST_F(Audit, AWeakStreamIsBlockedAndLiftedAsAServedOneIs) {
  const Source source = SourceOf(NewStream("randu", "", v1::FAILURE_POLICY_BLOCK), "normal");
  const auto account = AccountOf(source);
  DrawHere(source, 1 << 13);
  ASSERT_TRUE(Eventually([&] { return TakeTurn(), !account->Admit().ok(); }));
  EXPECT_TRUE(absl::IsFailedPrecondition(account->Admit().status()));
  EXPECT_EQ(account->Admit().status().message(),
            monitor_->Admit(*source.stream).status().message());

  AuditLog newcomer;
  newcomer.TakeVerdicts(
      Send(newcomer.Enquiry(source.stream->name, source.stream->fingerprint)).value());
  EXPECT_FALSE(newcomer.Open(source.stream->name, source.stream->fingerprint)->Admit().ok());

  ASSERT_TRUE(monitor_->LiftBlock(*source.stream).ok());
  TakeTurn();
  EXPECT_THAT(account->Admit().value(), ElementsAre(FailureWarning(*source.stream)));
  EXPECT_EQ(account->health(), v1::HEALTH_STATUS_FAILED);
}

TEST_F(Audit, StreamsThatWorkersUseAreTestedAgainstEachOther) {
  const Source first = SourceOf(NewStream("ecuyer1988", "1152921324218225919"));
  const Source second = SourceOf(CheckOut(first.stream->seed.id() + "/1"));
  for (int reread = 0; reread < 3; ++reread) {
    DrawHere(first, 1000);
    DrawHere(second, 1000);
  }
  TakeTurn();
  ASSERT_TRUE(IsIdle(first) && IsIdle(second) && Fails(first));
  EXPECT_THAT(HealthOf(first).reason(), HasSubstr(second.stream->name));
}

TEST_F(Audit, ScalarsOfChangingLawsMakeOneRangeAndFailAWeakEngine) {
  const StreamPtr stream = NewStream("randu");
  const std::array laws = {SourceOf(stream, "normal"), SourceOf(stream, "poisson(mean=3)")};
  for (uint64_t i = 0; i < 5000; ++i) DrawHere(laws[i % 2], 1, {.position = i});
  const v1::AuditRequest request = log_.NextReport().value();
  ASSERT_EQ(request.streams(0).ranges_size(), 1);
  EXPECT_EQ(request.streams(0).ranges(0).positions(), 5000);
  EXPECT_FALSE(request.streams(0).ranges(0).has_law());
  EXPECT_EQ(Send(request)->fault(), "");
  EXPECT_TRUE(Fails(laws[0]));
  EXPECT_LE(HealthOf(laws[0]).screened_values(), request.streams(0).samples_size());
}

TEST_F(Audit, OnlyWhatTheServerComputesCountsAsScreened) {
  const Source source = SourceOf(NewStream(), "normal");
  DrawHere(source, 1000);
  DrawHere(source, 1000);
  AccountOf(source)->Record({.substream = 1, .positions = 1'000'000, .values = 1'000'000});
  TakeTurn();
  ASSERT_TRUE(Eventually([&] { return HealthOf(source).deep_tested_values() != 0; }));
  const v1::StreamHealth health = HealthOf(source);
  EXPECT_EQ(health.served_values(), 1'002'000);
  EXPECT_EQ(health.audited_values(), 1'002'000);
  EXPECT_EQ(health.screened_values(), 1000);
}

TEST_F(Audit, AWrongValueStopsItsWorkerAndBlamesNothingElse) {
  const Source source = SourceOf(NewStream(), "gamma(shape=2)");
  const Source other = SourceOf(NewStream());
  DrawHere(source, 1000, {}, 1);
  TakeTurn();
  const absl::Status refusal = AccountOf(other)->Admit().status();
  EXPECT_TRUE(absl::IsInternal(refusal));
  EXPECT_THAT(std::string(refusal.message()), HasSubstr("this machine computed a wrong value"));
  EXPECT_THAT(log_.TakeLastWords(), ElementsAre(refusal.message()));
  EXPECT_FALSE(AccountOf(source)->quiet());
  EXPECT_TRUE(Becomes(source, v1::HEALTH_STATUS_HEALTHY));
  EXPECT_EQ(monitor_->totals().worker_faults, 1);
  EXPECT_FALSE(monitor_->totals().machine_fault);
}

// In parts, so that later ones must find their own rows.
TEST_F(Audit, SamplesOfColumnsAndKeysAreCheckedAndScreened) {
  constexpr size_t kRows = 3000;
  std::vector<double> means(kRows);
  std::iota(means.begin(), means.end(), 0.5);
  std::vector<int64_t> keys(kRows / 2);
  std::iota(keys.begin(), keys.end(), 0);
  core::Caches caches;
  for (const auto& [has_columns, has_key] : {std::pair(true, false), {false, true}, {true, true}}) {
    const Source source = SourceOf(NewStream());
    core::DrawRequest request{.law = core::LawSource::OfText("poisson(mean=1e6)"), .count = kRows};
    if (has_columns)
      request.columns = {{.parameter = "mean", .bytes = std::as_bytes(std::span(means))}};
    if (has_key) request.key = {std::span<const int64_t>(keys)};
    request.variates_per_key = has_key ? 2 : 1;
    const auto report_a_draw = [&](int64_t error) {
      core::Draw draw = core::Draw::Plan(caches, source.stream->seed, 0, request).value();
      for (std::vector<int64_t> values(kRows / 3); draw.remaining().variates != 0;) {
        const core::Range part = draw.Fill(std::as_writable_bytes(std::span(values))).value();
        for (int64_t& value : values) value += error;
        RecordPart(*AccountOf(source), draw, part, std::as_bytes(std::span(values)));
      }
      const v1::AuditResponse reply = Send(log_.NextReport().value()).value();
      log_.TakeReply({});
      return reply;
    };
    const v1::AuditResponse reply = report_a_draw(0);
    EXPECT_EQ(reply.fault(), "");
    EXPECT_GT(reply.checked_samples(), 0);
    EXPECT_EQ(HealthOf(source).audited_values(), kRows);
    EXPECT_TRUE(Eventually([&] { return HealthOf(source).screened_values() != 0; }));
    EXPECT_LE(HealthOf(source).screened_values(), 24);
    EXPECT_NE(report_a_draw(1).fault(), "");
  }
}

TEST_F(Audit, AServerThatIsAwayWarnsOnceAndLosesNothing) {
  const Source source = SourceOf(NewStream());
  const auto account = AccountOf(source);
  for (uint64_t turn = 0; turn < 3; ++turn) {
    DrawHere(source, 100, {.position = 100 * turn});
    ASSERT_TRUE(log_.NextReport());
    log_.TakeFailure(absl::UnavailableError("down"));
    EXPECT_EQ(account->Admit()->size(), turn == 0 ? 1 : 0);
  }
  while (const auto report = log_.LastReport()) log_.TakeReply(Send(*report).value());
  EXPECT_EQ(HealthOf(source).audited_values(), 300);
}

TEST_F(Audit, AnOldServerWarnsOnceAndIsSeldomAsked) {
  const Source source = SourceOf(NewStream());
  int calls = 0;
  for (int turn = 0; turn < 100; ++turn) {
    DrawHere(source, 1);
    if (!log_.NextReport()) continue;
    ++calls;
    log_.TakeFailure(absl::UnimplementedError(""));
  }
  EXPECT_LT(calls, 5);
  EXPECT_THAT(AccountOf(source)->Admit().value(), ElementsAre(HasSubstr("too old")));
  EXPECT_THAT(AccountOf(source)->Admit().value(), IsEmpty());
}

TEST_F(Audit, ReportsAreBoundedWhateverIsDrawn) {
  const auto large = std::make_shared<const std::string>(30'000, ' ');
  const std::array<std::byte, 1000> values = {};
  for (int stream = 0; stream < 5000; ++stream) {
    const auto account = log_.Open(absl::StrCat("unknown/", stream), "f");
    for (uint64_t substream = 0; substream < 40; ++substream) {
      account->Record({substream, 0, 1000, 1000, &large});
      account->Sample(substream, 0, *large, {}, values);
    }
  }
  size_t bytes = 0;
  int streams = 0;
  while (const auto report = log_.LastReport()) {
    bytes += report->ByteSizeLong();
    streams += report->streams_size();
    log_.TakeReply(streams <= 256 ? Send(*report).value() : v1::AuditResponse());
  }
  EXPECT_LE(streams, 2048);
  EXPECT_LT(bytes, 2 << 20);
  EXPECT_THAT(log_.TakeLastWords(), ElementsAre(HasSubstr("does not audit unknown/")));
}

TEST_F(Audit, NoFalseReportFailsAStreamOrTheServer) {
  const std::vector<std::string> specs = {"",
                                          "normal",
                                          "normal(sd=0)",
                                          "bits",
                                          "nosuch",
                                          "normal(",
                                          "brownian(steps=4096)",
                                          "uniform",
                                          "gamma(shape=0.001)",
                                          "poisson(mean=1e9)"};
  const std::vector<uint64_t> numbers = {0,          0,          1,         7,    5000,
                                         1ULL << 40, 1ULL << 63, ~0ULL - 1, ~0ULL};
  std::mt19937_64 random(1);
  const auto any = [&](const auto& choices) { return choices[random() % choices.size()]; };
  const auto fill = [&](auto& item) {
    item.set_substream(any(numbers));
    item.set_position(any(numbers));
    item.mutable_law()->set_spec(any(specs));
    item.mutable_law()->set_dtype(static_cast<v1::DataType>(random() % 2 * (random() % 7)));
    item.mutable_law()->set_antithetic(random() % 4 == 0);
  };
  std::vector<Source> sources;
  for (const char* engine : {"", "mrg32k3a", "sobol(dimension=3)"}) {
    const Source& source = sources.emplace_back(SourceOf(NewStream(engine)));
    for (int round = 0; round < 3; ++round) {
      v1::AuditRequest request = log_.Enquiry(source.stream->name, source.stream->fingerprint);
      v1::StreamReport& report = *request.mutable_streams(0);
      report.set_scattered_values(any(numbers));
      for (int i = 0; i < 64; ++i) {
        v1::UsedRange& range = *report.add_ranges();
        fill(range);
        range.set_positions(any(numbers));
        range.set_values(any(numbers));
        fill(*report.add_samples());
        report.mutable_samples(i)->set_data(std::string(random() % 257, 'x'));
      }
      ASSERT_EQ(Send(request).status(), absl::OkStatus());
    }
    EXPECT_TRUE(Becomes(source, v1::HEALTH_STATUS_HEALTHY)) << engine;
  }
  const Monitor::Totals totals = monitor_->totals();
  EXPECT_GT(totals.worker_faults, 0);
  EXPECT_EQ(totals.failed, 0);
  EXPECT_FALSE(totals.machine_fault);
}

TEST_F(Audit, AFalseRangeDoesNotHideWhatIsServedLater) {
  const Source source = SourceOf(NewStream());
  AccountOf(source)->Record({.positions = UINT64_MAX, .values = UINT64_MAX});
  TakeTurn();
  ASSERT_TRUE(Becomes(source, v1::HEALTH_STATUS_HEALTHY));
  ASSERT_TRUE(Serve(source, 1000, {.position = 1 << 22}).ok());
  EXPECT_EQ(HealthOf(source).screened_values(), 1000);
}

}  // namespace
}  // namespace headwater::server
