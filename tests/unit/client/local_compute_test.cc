// A client that computes its own values, audited by a real server.
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <headwater/headwater.h>

#include <functional>
#include <memory>
#include <optional>

#include "tests/unit/client/server_process.h"

namespace headwater {
namespace {

class LocalComputeTest : public testing::Test {
 protected:
  Client Connect(Compute compute = Compute::kLocal) {
    ClientOptions options{.server = server_.address()};
    options.compute = compute;
    options.on_warning = [this](const std::string& warning) { warnings_.push_back(warning); };
    return Client::Connect(options).value();
  }

  // The limit only ends a test that has gone wrong.
  static bool Eventually(const std::function<bool()>& condition) {
    const absl::Time limit = absl::Now() + absl::Seconds(30);
    for (; !condition(); absl::SleepFor(absl::Milliseconds(10))) {
      if (absl::Now() > limit) return false;
    }
    return true;
  }

  v1::StreamHealth HealthOf(const std::string& stream) {
    return Connect(Compute::kServer).Health(stream).value();
  }

  ServerProcess server_;
  std::vector<std::string> warnings_;
  std::vector<double> values_ = std::vector<double>(8192);
};

TEST_F(LocalComputeTest, AWeakStreamIsBlockedThoughNoValueIsSent) {
  v1::SeedDefinition weak;
  weak.set_engine("randu");
  const Client client = Connect();
  ASSERT_TRUE(client.CreateSeed("weak", weak, {.on_failure = v1::FAILURE_POLICY_BLOCK}).ok());
  const Stream stream = client.Checkout("weak/0").value();
  ASSERT_TRUE(Eventually([&] { return !stream.Fill(Normal(), values_).ok(); }));
  EXPECT_EQ(HealthOf("weak/0").audited_values(), HealthOf("weak/0").served_values());

  const absl::Status served = Connect(Compute::kServer).Checkout("weak/0")->Fill(Normal(), values_);
  EXPECT_TRUE(absl::IsFailedPrecondition(served));
  EXPECT_EQ(stream.Fill(Normal(), values_), served);
  EXPECT_EQ(Connect().Checkout("weak/0")->Fill(Normal(), values_), served) << "a new worker";
}

TEST_F(LocalComputeTest, TheLastDrawsAreReportedWhenTheClientEnds) {
  ASSERT_EQ(Connect().Checkout("brief/0")->Fill(Gamma(2), values_), absl::OkStatus());
  const v1::StreamHealth health = HealthOf("brief/0");
  EXPECT_EQ(health.audited_values(), values_.size());
  EXPECT_GT(health.recomputed_values(), 0);
}

TEST_F(LocalComputeTest, TheLastDrawsAreReportedAtExit) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  // The child runs this test from its start, and is told the parent's server.
  setenv("PARENT_SERVER", server_.address().c_str(), 0);
  const auto draw_and_exit = [&] {
    std::destroy_at(&server_);  // The child's own, which exit() would leave running.
    ClientOptions options{.server = std::getenv("PARENT_SERVER")};
    options.compute = Compute::kLocal;
    const Client client = Client::Connect(options).value();
    std::exit(client.Checkout("exit/0")->Fill(Normal(), values_).ok() ? 0 : 1);
  };
  EXPECT_EXIT(draw_and_exit(), testing::ExitedWithCode(0), "");
  unsetenv("PARENT_SERVER");
  EXPECT_EQ(HealthOf("exit/0").audited_values(), values_.size());
}

TEST_F(LocalComputeTest, DrawingGoesOnWhileTheServerIsAway) {
  const Stream stream = Connect().Checkout("away/0").value();
  warnings_.clear();
  server_.Kill();
  uint64_t drawn = 0;
  ASSERT_TRUE(Eventually([&] {
    EXPECT_EQ(stream.Fill(Normal(), values_, {.position = drawn}), absl::OkStatus());
    drawn += values_.size();
    return !warnings_.empty();
  }));
  server_.Start();
  EXPECT_TRUE(Eventually([&] { return HealthOf("away/0").audited_values() == drawn; }));
  EXPECT_THAT(warnings_, testing::ElementsAre(testing::HasSubstr("the server is away")));
}

TEST_F(LocalComputeTest, AForkedChildIsRefusedAndEndsCleanly) {
  std::optional<Stream> stream = Connect().Checkout("fork/0").value();
  const pid_t child = fork();
  if (child == 0) {
    const bool refused = absl::IsFailedPrecondition(stream->Fill(Normal(), values_));
    stream.reset();
    _exit(refused ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
  EXPECT_EQ(stream->Fill(Normal(), values_), absl::OkStatus());
}

}  // namespace
}  // namespace headwater
