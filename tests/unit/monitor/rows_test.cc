// Draws with columns or keys. Their values are made here by single draws, so faults can be planted.
#include <gmock/gmock.h>

#include <atomic>
#include <cmath>

#include "server/monitor/row_pool.h"
#include "tests/unit/monitor/bench.h"

namespace headwater::server {
namespace {

using RowAt = std::function<Row(uint64_t)>;

constexpr uint64_t kRows = 1024;

class Rows : public MonitorTest {
 protected:
  Rows() { StartAfresh(); }

  void StartAfresh() {
    Restart({.cpu_budget = 1, .on_machine_fault = [this](const absl::Status&) { ++faults_; }});
  }

  static RowAt InSequence(const std::function<std::string(uint64_t)>& law) {
    return [law](uint64_t i) { return Row{{.position = i}, law(i)}; };
  }

  static core::Address AddressOfKey(uint64_t key) {
    constexpr uint64_t kUpperHalf = uint64_t{1} << 63;
    return {0, core::Mix64(key) | kUpperHalf, core::Mix64(~key) << 20 | kUpperHalf};
  }

  // Serves the rows from `first`, with values from `made` if that is given.
  absl::Status ServeRows(const Source& source, bool keyed, uint64_t first, const RowAt& named,
                         const RowAt& made = nullptr) {
    std::vector<uint64_t> values(kRows);
    const auto sampler_of = [&](const Row& row) {
      return SourceOf(source.stream, row.spec, {}, source.sampler.shared_engine()).sampler;
    };
    for (uint64_t i = 0; i < kRows; ++i) {
      const Row row = (made ? made : named)(first + i);
      sampler_of(row).FillAt(row.address, std::as_writable_bytes(std::span(&values[i], 1)));
    }
    return monitor_->ObserveRows({source.stream,
                                  sampler_of(named(first)),
                                  {.first = named(first).address, .variates = kRows},
                                  keyed,
                                  std::as_bytes(std::span(values)),
                                  [&](uint64_t i) { return named(first + i); }});
  }

  static std::vector<v1::Evidence> ResultsOfRows(const v1::StreamHealth& health) {
    std::vector<v1::Evidence> results;
    for (const v1::Evidence& result : health.history()) {
      if (result.variant().ends_with("of sampled rows")) results.push_back(result);
    }
    return results;
  }

  // Serves new rows until a full pool has been tested, and checks that no alarm came on the way.
  std::vector<v1::Evidence> FillPool(const Source& source, bool keyed, const RowAt& rows) {
    uint64_t first = 0;
    std::vector<v1::Evidence> results;
    EXPECT_TRUE(Eventually([&] {
      EXPECT_EQ(ServeRows(source, keyed, std::exchange(first, first + kRows), rows),
                absl::OkStatus());
      results = ResultsOfRows(HealthOf(source));
      return !results.empty();
    }));
    return results;
  }

  // Waits for the window that a full pool brings on.
  void ExpectNoAlarm(const Source& source) {
    EXPECT_TRUE(Eventually([&] {
      return std::ranges::any_of(HealthOf(source).history(), [](const v1::Evidence& result) {
        return result.distribution() != "uniform" && !result.command().empty();
      });
    }));
    EXPECT_EQ(HealthOf(source).status(), v1::HEALTH_STATUS_HEALTHY);
    EXPECT_EQ(HealthOf(source).confirmations(), 0);
    EXPECT_EQ(faults_, 0);
  }

  std::atomic<int> faults_ = 0;
};

std::string VaryingNormal(uint64_t i) {
  return absl::StrCat("normal(mean=", i, ",sd=", 1 + i % 7, ")");
}

TEST_F(Rows, SoundRowsPassThroughTheirOwnCdfs) {
  const std::vector<std::function<std::string(uint64_t)>> laws = {
      VaryingNormal, [](uint64_t i) { return absl::StrCat("poisson(mean=", i % 9 * 0.7, ")"); },
      [](uint64_t i) { return absl::StrCat("uniform(low=", i, ",high=", i + i % 2, ")"); }};
  for (const auto& law : laws) {
    StartAfresh();  // On a busy machine, one law can use up the time for recomputing.
    const Source source = SourceOf(NewStream());
    for (const v1::Evidence& result : FillPool(source, false, InSequence(law))) {
      EXPECT_GT(result.p_value(), 1e-6) << law(1);
      EXPECT_EQ(result.command(), "");
    }
    ExpectNoAlarm(source);
    const v1::StreamHealth health = HealthOf(source);
    EXPECT_GE(health.screened_values(), RowPool::kSize);
    EXPECT_LE(health.screened_values(), health.served_values());
    EXPECT_LE(health.deep_tested_values(), health.served_values());
    EXPECT_GT(health.recomputed_values(), 0);
  }
}

TEST_F(Rows, AWrongRowLawStopsTheServer) {
  const Source source = SourceOf(NewStream());
  const RowAt one_off = InSequence([](uint64_t i) { return VaryingNormal(i + 1); });
  EXPECT_TRUE(absl::IsUnavailable(ServeRows(source, false, 0, InSequence(VaryingNormal), one_off)));
  EXPECT_EQ(faults_, 1);
  EXPECT_EQ(monitor_->totals().failed, 0) << "the stream is not to blame";
}

TEST_F(Rows, OneWrongKeyAmongManyIsFoundOffTheRequestPath) {
  const Source source = SourceOf(NewStream());
  const RowAt right = [](uint64_t key) { return Row{AddressOfKey(key), "normal"}; };
  ServeRows(source, true, 0, right, [&](uint64_t key) {
    return right(key == 5 ? 6 : key);
  }).IgnoreError();
  EXPECT_TRUE(Eventually([&] { return faults_ == 1; }));
  EXPECT_TRUE(absl::IsUnavailable(monitor_->Admit(*source.stream).status()));
  EXPECT_EQ(monitor_->totals().failed, 0);
}

TEST_F(Rows, AWeakEngineFailsThroughColumnsAlone) {
  const Source source = SourceOf(NewStream("randu"));
  for (uint64_t first = 0; first < 4 * kRows; first += kRows) {
    ASSERT_EQ(ServeRows(source, false, first, InSequence(VaryingNormal)), absl::OkStatus());
  }
  EXPECT_TRUE(Fails(source));
}

TEST_F(Rows, AFaultWhereOnlyKeysLeadFails) {
  const Source source = SpoiledSource([](std::span<double> uniforms, core::Address at, auto) {
    if (at.position >> 63 == 0) return;
    for (double& u : uniforms) u = std::pow(u, 1.3);
  });
  for (uint64_t first = 0; first < 2 * kRows; first += kRows) {
    const RowAt rows = [](uint64_t key) { return Row{AddressOfKey(key), VaryingNormal(key)}; };
    ASSERT_EQ(ServeRows(source, true, first, rows), absl::OkStatus());
  }
  EXPECT_TRUE(Fails(source));
}

TEST_F(Rows, RepeatedKeysAreNoNewEvidence) {
  const Source source = SourceOf(NewStream());
  const RowAt ten_keys = [](uint64_t i) { return Row{AddressOfKey(i / 8 % 10), VaryingNormal(i)}; };
  for (int day = 0; day < 6; ++day) ASSERT_TRUE(ServeRows(source, true, 0, ten_keys).ok());
  // Rows that come later are tested first, so only the totals tell that all have had their turn.
  ASSERT_TRUE(Eventually([&] { return HealthOf(source).screened_values() >= 10; }));
  ASSERT_TRUE(Becomes(source, v1::HEALTH_STATUS_HEALTHY));
  const v1::StreamHealth health = HealthOf(source);
  EXPECT_EQ(health.served_values(), 6 * kRows);
  EXPECT_LT(health.screened_values(), 20);
  EXPECT_EQ(health.deep_tested_values(), 0) << "the engine's window held no served value";
}

TEST_F(Rows, KeysChosenByTheirValuesMakeNoSuspect) {
  const Source source = SourceOf(NewStream());
  const auto results = FillPool(source, true, [&](uint64_t i) {
    for (uint64_t key = i << 8;; ++key) {
      double u = 0;
      source.sampler.FillAt(AddressOfKey(key), std::as_writable_bytes(std::span(&u, 1)));
      if (u < 0.5) return Row{AddressOfKey(key), "exponential"};
    }
  });
  EXPECT_LT(std::ranges::min(results, {}, &v1::Evidence::p_value).p_value(), 1e-12);
  ExpectNoAlarm(source);
}

TEST(RowPool, FindsASpreadThatIsATenthOff) {
  const core::EnginePtr engine = core::Seed::Make("pool")->engine();
  for (const double sd : {1.0, 1.1}) {
    const auto law = core::MakeLaw(absl::StrCat("normal(sd=", sd, ")")).value();
    std::vector<double> values(RowPool::kSize);
    core::Sampler::Make(engine, law)->FillAt({}, std::as_writable_bytes(std::span(values)));
    RowPool pool;
    for (const double x : values) pool.Add(std::erfc(-x / std::sqrt(2)) / 2);
    ASSERT_TRUE(pool.full());
    const double least =
        std::ranges::min(pool.TestDeeply(), {}, &statistics::Result::p_value).p_value;
    EXPECT_EQ(least < 1e-6, sd != 1) << least;
  }
}

}  // namespace
}  // namespace headwater::server
