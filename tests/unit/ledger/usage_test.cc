#include "server/usage/usage_book.h"

#include "absl/strings/str_cat.h"
#include "tests/unit/ledger/stores.h"

namespace headwater::server {
namespace {

using testing::ElementsAre;
using testing::Pair;
using testing::UnorderedElementsAre;

constexpr UsageBook::Options kOnlyAtTheEnd = {.period = absl::Hours(1)};

class Usage : public EitherLedger {
 protected:
  Usage() {
    Must(CheckOut(registry_, "a/x"));
    stream_ = Must(registry_.Find("a/x"));
  }

  void Serve(UsageBook& book, const std::string& spec, core::DrawRequest request) {
    request.law = core::LawSource::OfText(spec);
    core::Draw draw = Must(core::Draw::Plan(caches_, stream_->seed, stream_->index, request));
    std::vector<std::byte> values(draw.NextPartBytes(1 << 20));
    const core::Range part = Must(draw.Fill(values));
    book.Add(*stream_, draw, part);
  }

  static std::vector<std::pair<std::string, uint64_t>> ValuesByLaw(const v1::StreamUse& use) {
    std::vector<std::pair<std::string, uint64_t>> laws;
    for (const v1::LawUse& law : use.laws()) {
      laws.emplace_back(law.parameters_vary() ? law.name() + " varied" : law.spec(), law.values());
    }
    return laws;
  }

  Registry registry_{*ledger_, {}};
  core::Caches caches_;
  StreamPtr stream_;
};

TEST_P(Usage, AddsUpOverServersWhatIsWrittenAndWhatIsNot) {
  {
    UsageBook earlier(*ledger_, kOnlyAtTheEnd);
    Serve(earlier, "normal", {.substream = 3, .count = 1000});
    Serve(earlier, "normal(method=box_muller)", {.substream = 4, .count = 10});
  }
  UsageBook later(*ledger_, kOnlyAtTheEnd);
  Serve(later, "exponential", {.substream = 3, .position = 900, .count = 300});
  Serve(later, "normal", {.substream = 9, .count = 1});
  const v1::StreamUse use = Must(later.Get("a/x"));
  EXPECT_EQ(use.values(), 1311);
  EXPECT_THAT(ValuesByLaw(use), ElementsAre(Pair("normal", 1001), Pair("exponential", 300),
                                            Pair("normal(method=box_muller)", 10)));
  EXPECT_EQ(use.laws(1).position(), 900);
  EXPECT_EQ(use.substreams(), 3);
  ASSERT_EQ(use.substream_runs_size(), 2);
  EXPECT_EQ(use.substream_runs(0).last(), 4);
  EXPECT_EQ(use.positions(), 1200 + 20 + 1);
  EXPECT_EQ(use.reread_positions(), 100);
  EXPECT_FALSE(use.positions_estimated() || use.substreams_estimated());
  EXPECT_FALSE(Must(later.Get("a/never")).has_first_time());
}

TEST_P(Usage, CountsEachValueOnceWhileReplicasWriteAndReadersLook) {
  constexpr int kDraws = 300;
  {
    const UsageBook::Options eager = {.period = absl::Milliseconds(1)};
    UsageBook first(*ledger_, eager);
    UsageBook second(*ledger_, eager);
    AtOnce(2, [&](int replica) {
      UsageBook& book = replica == 0 ? first : second;
      for (uint64_t i = 0; i < kDraws; ++i) {
        Serve(book, "uniform", {.position = 2 * i + replica, .count = 1});
        ASSERT_EQ(Must(book.Get("a/x")).reread_positions(), 0);
      }
    });
  }
  const v1::StreamUse use = Must(UsageBook(*ledger_, kOnlyAtTheEnd).Get("a/x"));
  EXPECT_EQ(use.values(), 2 * kDraws);
  EXPECT_EQ(use.positions(), 2 * kDraws);
}

TEST_P(Usage, ManySpecsOfOneNameBecomeOneEntry) {
  UsageBook book(*ledger_, kOnlyAtTheEnd);
  Serve(book, "normal(sd=2)", {.count = 7});
  for (int mean = 1; mean <= 100; ++mean) {
    Serve(book, absl::StrCat("poisson(mean=", mean, ")"), {.count = 2});
  }
  Serve(book, "normal(sd=3)", {.count = 5});
  EXPECT_THAT(ValuesByLaw(Must(book.Get("a/x"))),
              UnorderedElementsAre(Pair("poisson varied", 200), Pair("normal(sd=2)", 7),
                                   Pair("normal(sd=3)", 5)));
}

TEST_P(Usage, TakesOnlyTheSoundPartsOfAReport) {
  v1::StreamReport report;
  report.set_scattered_values(40);
  const auto add = [&](uint64_t position, uint64_t positions, const char* spec) {
    v1::UsedRange& range = *report.add_ranges();
    range.set_position(position);
    range.set_positions(positions);
    range.set_values(positions);
    range.mutable_law()->set_spec(spec);
  };
  add(0, 100, "normal");
  add(100, 20, "");
  add(120, 3, "<no law>");
  add(UINT64_MAX, 2, "normal");
  UsageBook book(*ledger_, kOnlyAtTheEnd);
  book.Add(*stream_, report);
  const v1::StreamUse use = Must(book.Get("a/x"));
  EXPECT_EQ(use.audited_values(), 163);
  EXPECT_EQ(use.scattered_values(), 40);
  EXPECT_EQ(use.positions(), 123);
  EXPECT_THAT(ValuesByLaw(use), ElementsAre(Pair("normal", 100)));
}

TEST_P(Usage, LeavesOutWhatItHasNoRoomFor) {
  UsageBook book(*ledger_, {.period = absl::Hours(1), .memory_bytes = 1});
  Serve(book, "uniform", {.count = 5});
  Serve(book, "uniform", {.count = 7});
  EXPECT_EQ(Must(book.Get("a/x")).values(), 5);
}

INSTANTIATE_TEST_SUITE_P(, Usage, testing::Values("sqlite", "postgresql"));

}  // namespace
}  // namespace headwater::server
