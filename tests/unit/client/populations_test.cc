#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <headwater/headwater.h>

#include "tests/unit/client/server_process.h"

namespace headwater {
namespace {

class PopulationsTest : public testing::Test {
 protected:
  Stream Open(Compute compute) {
    ClientOptions options{.server = server_.address()};
    options.compute = compute;
    options.on_warning = [](const std::string& /*warning*/) {};
    return Client::Connect(options).value().Checkout("populations/0").value();
  }

  ServerProcess server_;
};

TEST_F(PopulationsTest, AReaderTakesOneHugeShuffleAfterAnother) {
  constexpr int64_t kItems = 5'000'000;
  Reader served = Open(Compute::kServer).Read(0);
  Reader local = Open(Compute::kLocal).Read(0);
  std::vector<int64_t> sent(kItems);
  std::vector<int64_t> made(kItems);
  for (int turn = 0; turn < 3; ++turn) {
    ASSERT_EQ(served.Fill(Permutation(kItems), sent), absl::OkStatus());
    ASSERT_EQ(local.Fill(Permutation(kItems), made), absl::OkStatus());
    EXPECT_TRUE(sent == made);
  }
  EXPECT_EQ(served.position(), 3 * kItems);
}

TEST_F(PopulationsTest, LongWeightsAreDrawnInProcessAndRefusedByAServer) {
  for (const int64_t size : {600'000, 2'000'000}) {  // The second is too much for one request.
    std::vector<double> weights(size);
    weights.back() = 1;
    const v1::Distribution law = Discrete(weights);
    std::vector<int64_t> picks(3);
    ASSERT_EQ(Open(Compute::kLocal).Fill(law, picks), absl::OkStatus());
    EXPECT_THAT(picks, testing::Each(size - 1));
    for (const absl::Status& refusal : {Open(Compute::kServer).Fill(law, picks),
                                        Open(Compute::kLocal).FillNext(law, picks).status()}) {
      EXPECT_TRUE(absl::IsInvalidArgument(refusal)) << refusal;
      EXPECT_THAT(std::string(refusal.message()),
                  testing::ContainsRegex("450000 numbers.*compute=local"));
    }
  }
}

}  // namespace
}  // namespace headwater
