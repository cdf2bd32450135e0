// The C++ client against a real server, and in process behind the same interface.
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <headwater/headwater.h>
#include <headwater/local.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <thread>

#include "tests/unit/client/server_process.h"

namespace headwater {
namespace {

using ::testing::HasSubstr;

static_assert(std::uniform_random_bit_generator<BitGenerator>);
static_assert(!std::is_copy_constructible_v<Reader>);
static_assert(!std::is_copy_constructible_v<BufferedReader<double>>);

void Ignore(const std::string& /*warning*/) {}

Client Remote(const std::string& address) {
  return Client::Connect({.server = address, .on_warning = Ignore}).value();
}

ServerProcess& SharedServer() {
  static ServerProcess server;
  return server;
}

template <typename T = double>
std::vector<T> Drawn(const Stream& stream, const v1::Distribution& law, size_t count,
                     const DrawOptions& options = {}) {
  std::vector<T> values(count);
  EXPECT_EQ(stream.Fill(law, values, options), absl::OkStatus());
  return values;
}

template <typename T = double>
std::vector<T> ReadOn(Reader& reader, const v1::Distribution& law, size_t count) {
  std::vector<T> values(count);
  EXPECT_EQ(reader.Fill(law, values), absl::OkStatus());
  return values;
}

class AnyClient : public ::testing::TestWithParam<bool> {
 protected:
  Client client_ =
      GetParam() ? ConnectLocal({.on_warning = Ignore}).value() : Remote(SharedServer().address());
  Stream stream_ = client_.Checkout("client/x").value();
};

INSTANTIATE_TEST_SUITE_P(ServedAndLocal, AnyClient, ::testing::Bool());

TEST_P(AnyClient, AReaderGivesTheSameValuesForAnySizes) {
  const std::vector<double> whole = Drawn(stream_, Normal(), 1'500'000, {.substream = 2});
  Reader reader = stream_.Read(2);
  std::vector<double> joined;
  for (const size_t size : {1, 1, 0, 5, 8, 1000, 3, 400'000, 7, 131'072, 131'073, 200'000, 9}) {
    const std::vector<double> part = ReadOn(reader, Normal(), size);
    joined.insert(joined.end(), part.begin(), part.end());
    ASSERT_EQ(reader.position(), joined.size());
  }
  EXPECT_TRUE(std::equal(joined.begin(), joined.end(), whole.begin()));
}

TEST_P(AnyClient, ChangingTheLawReusesNoUniformAndSkipsNone) {
  const v1::Distribution pair = Normal(0, 1, Method::kBoxMuller);
  Reader reader = stream_.Read();
  for (int i = 0; i < 3; ++i) ReadOn(reader, pair, 5);
  EXPECT_EQ(ReadOn(reader, Exponential(), 4), Drawn(stream_, Exponential(), 4, {.position = 30}));
  ASSERT_EQ(reader.Skip(pair, 3), absl::OkStatus());
  EXPECT_EQ(ReadOn<float>(reader, Uniform(), 2),
            Drawn<float>(stream_, Uniform(), 2, {.position = 40}));
  EXPECT_EQ(ReadOn<int64_t>(reader, Poisson(3), 2),
            Drawn<int64_t>(stream_, Poisson(3), 2, {.position = 42}));
}

TEST_P(AnyClient, VectorsFillWholeRowsOnly) {
  const v1::Distribution path = Brownian({.steps = 3});
  EXPECT_EQ(stream_.LayoutOf(path)->shape, std::vector<uint32_t>{3});
  Reader reader = stream_.Read();
  std::vector<double> ragged(4);
  for (int row = 0; row < 3; ++row) {
    EXPECT_THAT(reader.Fill(path, ragged).ToString(), HasSubstr("multiple of 3"));
    EXPECT_EQ(ReadOn(reader, path, 3),
              Drawn(stream_, path, 3, {.first_variate = static_cast<uint64_t>(row)}));
  }
  EXPECT_THAT(BufferedReader<double>(stream_.Read(), path).Next().status().ToString(),
              HasSubstr("one value a variate"));
}

TEST_P(AnyClient, ARestoredReaderEqualsOneThatNeverStopped) {
  const v1::Distribution law = Normal(0, 1, Method::kBoxMuller);
  const std::vector<double> whole = Drawn(stream_, law, 9000, {.substream = 4});
  std::string saved = stream_.Read(4).Save();
  size_t next = 0;
  for (const int stint : {0, 1, 1023, 1024, 5000, 3}) {
    BufferedReader<double> reader(client_.Restore(saved + "\r\n").value(), law);
    for (int i = 0; i < stint; ++i) ASSERT_EQ(reader.Next().value(), whole[next++]);
    EXPECT_EQ(reader.position(), 2 * next);
    saved = reader.Save();
  }
}

TEST_P(AnyClient, ABufferedReaderDropsWhatItsReaderFetchedAhead) {
  Reader reader = stream_.Read();
  for (int i = 0; i < 3; ++i) ReadOn(reader, Normal(), 10);
  BufferedReader<double> gaps(std::move(reader), Exponential(), {.antithetic = true});
  EXPECT_EQ(gaps.Next().value(),
            Drawn(stream_, Exponential(), 1, {.position = 30, .antithetic = true})[0]);
}

TEST_P(AnyClient, SavedReadersOfFormatOneOpen) {
  // Pinned: what the first release saved must open in every later one.
  const std::string saved = "headwater-reader/1 client/x 7 12 547a3820455d3dbdef286dc57dbf9499";
  Reader reader = client_.Restore(saved).value();
  EXPECT_EQ(reader.Save(), saved);
  EXPECT_EQ(ReadOn(reader, Uniform(), 3), Drawn(stream_, Uniform(), 3, {7, 12}));
  for (size_t length = 0; length < saved.size(); ++length) {
    EXPECT_FALSE(client_.Restore(saved.substr(0, length)).ok()) << length;
  }
  const std::string from_python = "headwater-reader/2 client/x 7 12 direct 0 3 ";
  EXPECT_EQ(client_.Restore(from_python + stream_.descriptor().fingerprint())->Save(), saved);
  const std::string zeros(32, '0');
  EXPECT_TRUE(
      absl::IsInvalidArgument(client_.Restore("headwater-reader/1 a/b -1 0 " + zeros).status()));
  for (const std::string& alien :
       {"headwater-reader/2 " + zeros, "headwater-reader/1 client/x 0 0 " + zeros}) {
    EXPECT_TRUE(absl::IsFailedPrecondition(client_.Restore(alien).status())) << alien;
  }
}

TEST_P(AnyClient, ReadersReachTheLastPositionAndNeverWrap) {
  const uint64_t start = UINT64_MAX - 2499;
  BufferedReader<double> reader(stream_.Read(0, start), Uniform());
  for (const double value : Drawn(stream_, Uniform(), 2500, {.position = start})) {
    ASSERT_EQ(reader.Next().value(), value);
  }
  for (int i = 0; i < 2; ++i) EXPECT_TRUE(absl::IsOutOfRange(reader.Next().status()));
  std::vector<double> one(1);
  EXPECT_TRUE(absl::IsOutOfRange(client_.Restore(reader.Save())->Fill(Uniform(), one)));
}

TEST_P(AnyClient, TheBitGeneratorGivesTheStreamsWords) {
  BitGenerator bits(stream_.Read());
  for (const uint64_t word : Drawn<uint64_t>(stream_, Uint64(), 3000)) ASSERT_EQ(bits(), word);
  std::vector<int> deck(52);
  std::iota(deck.begin(), deck.end(), 0);
  std::shuffle(deck.begin(), deck.end(), bits);
  EXPECT_FALSE(std::is_sorted(deck.begin(), deck.end()));
}

TEST_P(AnyClient, ThreadsShareAStream) {
  const std::vector<double> whole = Drawn(stream_, Spec("gamma(shape=1.75)"), 80'000);
  std::vector<double> shared(whole.size());
  std::vector<std::jthread> threads;
  for (uint64_t first = 0; first < shared.size(); first += 10'000) {
    threads.emplace_back([&, first] {
      const std::span<double> mine = std::span(shared).subspan(first, 10'000);
      EXPECT_TRUE(stream_.Fill(Gamma(1.75), mine, {.first_variate = first}).ok());
    });
  }
  threads.clear();
  EXPECT_EQ(shared, whole);
}

TEST_P(AnyClient, AForkedChildGetsErrorsAndTheParentGoesOn) {
  const std::vector<double> whole = Drawn(stream_, Normal(), 9000);
  auto reader = std::make_unique<BufferedReader<double>>(stream_.Read(), Normal());
  for (size_t i = 0; i < 3000; ++i) ASSERT_EQ(reader->Next().value(), whole[i]);
  const pid_t child = fork();
  if (child == 0) {
    alarm(20);
    std::vector<double> one(1);
    bool right = absl::IsFailedPrecondition(reader->Next().status());
    reader.reset();
    if (!GetParam()) {
      right = right && absl::IsFailedPrecondition(stream_.Fill(Normal(), one)) &&
              absl::IsFailedPrecondition(Client::Connect().status());
    }
    _exit(right ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
  for (size_t i = 3000; i < whole.size(); ++i) ASSERT_EQ(reader->Next().value(), whole[i]);
}

TEST(ServedClient, EqualsTheLocalOneOnTenMillionValuesAndOnClaims) {
  const Stream served = Remote(SharedServer().address()).Checkout("client/big").value();
  const Stream local = ConnectLocal()->Checkout("client/big").value();
  EXPECT_TRUE(Drawn(served, Normal(), 10'000'000) == Drawn(local, Normal(), 10'000'000));
  EXPECT_EQ(served.Claim("task-1").value(), local.Claim("task-1").value());
  EXPECT_TRUE(absl::IsUnimplemented(local.GetCursor().status()));
}

TEST(LocalClient, KnowsOnlyTheSeedsCreatedIfAsked) {
  const Client local = ConnectLocal({.implicit_seeds = false}).value();
  ASSERT_TRUE(local.CreateSeed("thesis").ok());
  EXPECT_TRUE(local.Checkout("thesis/x").ok());
  EXPECT_TRUE(absl::IsNotFound(local.Checkout("thessis/x").status()));
  EXPECT_TRUE(absl::IsFailedPrecondition(
      local.Checkout("thesis/x", {.fingerprint = std::string(32, '0')}).status()));
}

TEST(LocalClient, RefusesClaimsThatMightCollideUnseen) {
  const Client local = ConnectLocal().value();
  v1::SeedDefinition few;
  few.set_engine("pcg64");
  ASSERT_TRUE(local.CreateSeed("few", few).ok());
  EXPECT_THAT(local.Checkout("few/0")->Claim("task-1").status().ToString(),
              HasSubstr("claim on a server"));
}

TEST(ServedClient, TakesRangesFromTheCursor) {
  const Client client = Remote(SharedServer().address());
  const Stream stream = client.Checkout("client/cursor").value();
  uint64_t expected = 0;
  for (const size_t size : {3, 500'000, 4}) {
    std::vector<double> values(size);
    EXPECT_EQ(stream.FillNext(Normal(), values, {.substream = 1}).value(), expected);
    EXPECT_TRUE(values == Drawn(stream, Normal(), size, {1, expected}));
    expected += size;
  }
  EXPECT_EQ(stream.AdvanceCursor(10, {.substream = 1}).value(), expected);
  EXPECT_EQ(stream.ResetCursor(5, {.substream = 1}), absl::OkStatus());
  EXPECT_EQ(stream.GetCursor({.substream = 1})->position(), 5);
  EXPECT_NE(client.Health("client/cursor")->served_values(), 0);
}

TEST(ServedClient, FailsOverAndOutlivesRestarts) {
  std::array<ServerProcess, 2> servers;
  const Stream stream =
      Remote(servers[0].address() + "," + servers[1].address()).Checkout("client/x").value();
  const Stream local = ConnectLocal()->Checkout("client/x").value();
  Reader reader = stream.Read();
  for (uint64_t round = 0; round < 6; ++round) {
    ASSERT_TRUE(ReadOn(reader, Normal(), 700'000) ==
                Drawn(local, Normal(), 700'000, {.position = round * 700'000}));
    if (round != 0) servers[(round + 1) % 2].Start();
    servers[round % 2].Kill();
  }
}

TEST(ServedClient, RefusesTheCursorOfAnotherLedger) {
  ServerProcess server;
  const Stream stream = Remote(server.address()).Checkout("client/x").value();
  std::vector<double> few(3);
  std::vector<double> many(500'000);
  ASSERT_EQ(stream.FillNext(Normal(), few).value(), 0);
  server.Kill();
  server.LoseLedger();
  server.Start();
  EXPECT_EQ(Drawn(stream, Normal(), 3), few);
  for (const absl::Status& status :
       {stream.FillNext(Normal(), few).status(), stream.FillNext(Normal(), many).status(),
        stream.AdvanceCursor(1).status(), stream.ResetCursor(), stream.GetCursor().status()}) {
    EXPECT_THAT(status.ToString(), HasSubstr("another ledger"));
  }
}

TEST(ServedClient, CarriesItsMarksPastANewCheckoutAndIntoAnotherClient) {
  ServerProcess server;
  const Client client = Remote(server.address());
  const Stream before = client.Checkout("client/x").value();
  std::vector<double> few(3);
  std::vector<double> many(500'000);
  ASSERT_EQ(before.FillNext(Normal(), few, {.substream = 0}).value(), 0);
  ASSERT_EQ(before.FillNext(Normal(), many, {.substream = 1}).value(), 0);
  ASSERT_EQ(before.AdvanceCursor(1, {.substream = 2}).value(), 0);
  server.Kill();
  server.LoseLedger();
  server.Start();
  const Client heir = Remote(server.address());
  ASSERT_EQ(heir.RestoreMarks(client.SaveMarks()), absl::OkStatus());
  for (const Client& each : {client, heir}) {
    const Stream after = each.Checkout("client/x").value();
    for (const absl::Status& status : {after.FillNext(Normal(), few, {.substream = 2}).status(),
                                       after.FillNext(Normal(), many, {.substream = 0}).status(),
                                       after.AdvanceCursor(1, {.substream = 1}).status()}) {
      EXPECT_EQ(ErrorReasonOf(status), v1::ERROR_REASON_LEDGER_BEHIND) << status;
    }
  }
  EXPECT_THAT(heir.RestoreMarks("headwater-marks/1\ncursor x").ToString(), HasSubstr("line 2"));
}

TEST(ServedClient, ManySmallRoundTripsWarnOnce) {
  int warnings = 0;
  const auto count = [&](const std::string& warning) {
    warnings += warning.find("compute=local") == std::string::npos ? 0 : 1;
  };
  const auto client = Client::Connect({.server = SharedServer().address(), .on_warning = count});
  Reader reader = client->Checkout("client/x")->Read();
  for (int i = 0; i < 2100; ++i) ReadOn(reader, Normal(), 1);
  EXPECT_EQ(warnings, 0);
  for (int i = 0; i < 2100; ++i) ReadOn(reader, Normal(i), 1);
  EXPECT_EQ(warnings, 1);
}

TEST(ServedClient, AFailedReadMovesNothing) {
  ServerProcess server;
  const ClientOptions options{
      .server = server.address(), .retry_timeout = absl::Milliseconds(100), .on_warning = Ignore};
  const Stream stream = Client::Connect(options)->Checkout("client/x").value();
  const std::vector<double> whole = Drawn(stream, Normal(), 20);
  Reader reader = stream.Read();
  ReadOn(reader, Normal(), 10);
  server.Kill();
  std::vector<double> rest(10);
  EXPECT_THAT(reader.Fill(Normal(), rest).ToString(), HasSubstr(server.address()));
  EXPECT_EQ(reader.position(), 10);
  server.Start();
  for (int tries = 0; tries < 200 && !reader.Fill(Normal(), rest).ok(); ++tries) {
  }
  EXPECT_TRUE(std::equal(rest.begin(), rest.end(), whole.begin() + 10));
}

}  // namespace
}  // namespace headwater
