// Columns and keys through the C++ client: served, computed here, and with no server.
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <headwater/headwater.h>
#include <headwater/local.h>

#include <numeric>

#include "tests/unit/client/server_process.h"

namespace headwater {
namespace {

static_assert(!std::is_constructible_v<KeyPart, double>);
static_assert(!std::is_constructible_v<KeyPart, std::vector<float>>);

template <typename T>
std::vector<T> Counting(size_t count, T first) {
  std::vector<T> values(count);
  std::iota(values.begin(), values.end(), first);
  return values;
}

class RowsClient : public ::testing::TestWithParam<Compute> {
 protected:
  Stream Open() {
    static ServerProcess server;
    const auto keep = [this](const std::string& warning) { warnings_.push_back(warning); };
    const auto client =
        GetParam() == Compute::kDefault
            ? ConnectLocal({.on_warning = keep})
            : Client::Connect(
                  {.server = server.address(), .on_warning = keep, .compute = GetParam()});
    Stream stream = client.value().Checkout("rows/x").value();
    warnings_.clear();
    return stream;
  }

  template <typename T = double>
  T Single(const v1::Distribution& law, const DrawOptions& at) {
    std::array<T, 1> value = {};
    EXPECT_EQ(stream_.Fill(law, value, at), absl::OkStatus());
    return value[0];
  }

  std::vector<std::string> warnings_;
  Stream stream_ = Open();
};

INSTANTIATE_TEST_SUITE_P(Anywhere, RowsClient,
                         ::testing::Values(Compute::kDefault, Compute::kServer, Compute::kLocal));

TEST_P(RowsClient, ColumnsOfManyCallsEqualSingleDraws) {
  const auto n = Counting<int64_t>(300'000, 0);
  const std::vector<double> p(n.size(), 0.3);
  std::vector<int64_t> counts(n.size());
  Reader reader = stream_.Read(2, 10);
  ASSERT_EQ(reader.FillEach(Binomial(0, 0), {{"n", n}, {"p", p}}, counts), absl::OkStatus());
  EXPECT_EQ(reader.position(), 10 + n.size());
  for (uint64_t i = 0; i < n.size(); i += 4093) {
    ASSERT_EQ(counts[i], Single<int64_t>(Binomial(n[i], 0.3), {2, 10 + i})) << i;
  }
}

TEST_P(RowsClient, ThreadsChangeNoValue) {
  const auto ids = Counting<int64_t>(400'000, 0);
  const auto means = Counting<double>(ids.size(), 0);
  const auto drawn = [&](int threads) {
    std::vector<std::vector<double>> out(6, std::vector<double>(ids.size()));
    const FillOptions options{.threads = threads};
    Reader reader = stream_.Read(1);
    for (const absl::Status& status :
         {stream_.Fill(Normal(0, 1), out[0], {.threads = threads}),
          stream_.FillEach(Normal(0, 1), {{"mean", means}}, out[1], {.threads = threads}),
          reader.Fill(Normal(0, 1), out[2], options), reader.Fill(Normal(0, 1), out[3], options),
          reader.FillEach(Normal(0, 1), {{"mean", means}}, out[4], options),
          stream_.At({ids, "x"}, 0).Fill(Normal(0, 1), out[5], options)}) {
      EXPECT_EQ(status.ToString(),
                threads != 0 ? "OK" : "INVALID_ARGUMENT: threads: must be from 1 to 1024; got 0");
    }
    return out;
  };
  EXPECT_TRUE(drawn(3) == drawn(1));
  drawn(0);
}

TEST_P(RowsClient, AListComesByRows) {
  const std::vector<double> chances = {1, 0, 0, 0, 0, 1};
  std::vector<int64_t> counts(6);
  ASSERT_EQ(stream_.FillEach(Multinomial(7, {}), {{"p", chances, 3}}, counts), absl::OkStatus());
  EXPECT_THAT(counts, ::testing::ElementsAre(7, 0, 0, 0, 0, 7));
}

TEST_P(RowsClient, ARefusalNamesTheIndexAndTheReaderStays) {
  auto sd = Counting<double>(200'000, 1);
  sd[199'999] = -1;
  std::vector<double> values(sd.size());
  Reader reader = stream_.Read();
  const auto refusal = [&](Columns each, Output out) {
    return std::string(reader.FillEach(Normal(), each, out).message());
  };
  EXPECT_THAT(refusal({{"sd", sd}}, values),
              ::testing::MatchesRegex("normal.sd: must be .*; got -1 \\(index 199999\\)"));
  sd.back() = 1;
  EXPECT_THAT(refusal({{"sd", sd}, {"mean", Counting<double>(3, 0)}}, values),
              ::testing::HasSubstr("'mean' must have 200000 rows"));
  EXPECT_THAT(refusal({{"sd", sd}}, std::span(values).first(5)),
              ::testing::HasSubstr("out: must hold 200000"));
  EXPECT_EQ(reader.position(), 0);
}

TEST_P(RowsClient, AKeyHasTheValuesAtItsAddress) {
  const auto ids = Counting<int32_t>(150'000, -7);
  const auto addresses = stream_.AddressOf({ids, "day", 3}, 5).value();
  const auto means = Counting<double>(ids.size(), 0);
  std::vector<double> triples(3 * ids.size());
  std::vector<int64_t> counts(ids.size());
  KeyedReader keyed = stream_.At({ids, "day", 3}, 5);
  ASSERT_EQ(keyed.Fill(Normal(), triples), absl::OkStatus());
  ASSERT_EQ(keyed.FillEach(Poisson(0), {{"mean", means}}, counts), absl::OkStatus());
  EXPECT_EQ(keyed.position(), 4);
  for (size_t i = 0; i < ids.size(); i += 4093) {
    const auto [substream, position] = addresses[i];
    ASSERT_EQ(stream_.AddressOf({int64_t{ids[i]}, std::string("day"), uint8_t{3}}, 5)->at(0),
              addresses[i]);
    ASSERT_EQ(triples[3 * i + i % 3], Single(Normal(), {substream, position + i % 3}));
    ASSERT_EQ(counts[i], Single<int64_t>(Poisson(means[i]), {substream, position + 3}));
  }
}

TEST_P(RowsClient, TheSameKeysWarnOnlyUnderAnotherLaw) {
  std::vector<double> values(2);
  const std::vector<std::string> names = {"ann", "bo"};
  ASSERT_EQ(stream_.At({names}, 0).Fill(Normal(), values), absl::OkStatus());
  ASSERT_EQ(stream_.At({names}, 0).Fill(Spec("normal(sd=2)"), values), absl::OkStatus());
  ASSERT_EQ(stream_.At({names}, 1).Fill(Exponential(), values), absl::OkStatus());
  EXPECT_THAT(warnings_, ::testing::IsEmpty());
  ASSERT_EQ(stream_.At({names}, 0).Fill(Exponential(), values), absl::OkStatus());
  EXPECT_THAT(warnings_, ::testing::ElementsAre(::testing::HasSubstr("gave normal before")));
}

TEST(ServedRows, GoOnFromWhereABrokenCallStopped) {
  ServerProcess server;
  const Client client =
      Client::Connect({.server = server.address(), .on_warning = [](auto&) {}}).value();
  // Rows that each make a law come in small replies, so that the call breaks between two.
  const auto ids = Counting<int64_t>(1000, 0);
  std::vector<double> low(3 * ids.size());
  for (size_t i = 0; i < low.size(); ++i) low[i] = static_cast<double>(i) / 1000;
  const Key key = {ids};
  std::vector<double> expected(low.size());
  ASSERT_EQ(ConnectLocal()->Checkout("rows/x")->At(key, 0).FillEach(Truncated(Normal()),
                                                                    {{"low", low}}, expected),
            absl::OkStatus());

  v1::DrawRequest request;
  *request.mutable_distribution() = Truncated(Normal());
  request.set_count(low.size());
  std::string received;
  const auto take = [&](const DrawPart& part) {
    if (received.empty()) {
      server.Kill();
      server.Start();
    }
    for (const auto piece : part.bytes)
      received.append(reinterpret_cast<const char*>(piece.data()), piece.size());
    return absl::OkStatus();
  };
  ASSERT_EQ(
      client.Checkout("rows/x")->ForEachPart(request, take, {.each = {{"low", low}}, .key = key}),
      absl::OkStatus());
  EXPECT_TRUE(received ==
              std::string(reinterpret_cast<const char*>(expected.data()), 8 * low.size()));
}

}  // namespace
}  // namespace headwater
