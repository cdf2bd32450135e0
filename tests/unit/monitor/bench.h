// A monitor on a real ledger, served as the draw handler serves it, and ways to plant faults.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <functional>
#include <memory>
#include <numeric>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "core/laws/catalogue.h"
#include "server/monitor/monitor.h"
#include "server/registry/registry.h"

namespace headwater::server {

// Passes each stretch of an engine's uniforms through `spoil`, with where and how it was read.
class SpoiledEngine final : public core::Engine {
 public:
  using Spoil = std::function<void(std::span<double>, const core::Address&, core::Path)>;

  SpoiledEngine(core::EnginePtr sound, Spoil spoil)
      : Engine(sound->traits()), sound_(std::move(sound)), spoil_(std::move(spoil)) {}

  std::unique_ptr<core::Generator> At(const core::Address& at, core::Path path) const override {
    return std::make_unique<Reader>(sound_->At(at, path), spoil_, at, path);
  }

 private:
  class Reader final : public core::Generator {
   public:
    Reader(std::unique_ptr<Generator> sound, const Spoil& spoil, core::Address at, core::Path path)
        : sound_(std::move(sound)), spoil_(spoil), at_(at), path_(path) {}

    void Bits(std::span<uint64_t> out) override { sound_->Bits(out); }
    void Uniforms(std::span<double> out) override {
      sound_->Uniforms(out);
      spoil_(out, at_, path_);
      at_.position += out.size();
    }

   private:
    std::unique_ptr<Generator> sound_;
    const Spoil& spoil_;
    core::Address at_;
    core::Path path_;
  };

  core::EnginePtr sound_;
  Spoil spoil_;
};

// A stream, and what is drawn from it. `law` is what the monitor is told.
struct Source {
  StreamPtr stream;
  core::Sampler sampler;
  std::shared_ptr<const std::string> law;
};

class MonitorTest : public testing::Test {
 protected:
  MonitorTest() {
    std::string pattern = testing::TempDir() + "monitor-XXXXXX";
    folder_ = mkdtemp(pattern.data());
    ledger_ = Ledger::Open(folder_ / "ledger.db").value();
    registry_ = std::make_unique<Registry>(*ledger_, Registry::Options());
    Restart();
  }

  ~MonitorTest() override {
    monitor_ = nullptr;
    registry_ = nullptr;
    ledger_ = nullptr;
    std::filesystem::remove_all(folder_);
  }

  // By default with a whole core, so that no test waits for the budget.
  void Restart(Monitor::Options options = {.cpu_budget = 1}) {
    monitor_ = nullptr;
    monitor_ = Monitor::Start(*ledger_, std::move(options)).value();
  }

  StreamPtr NewStream(const std::string& engine = "", const std::string& spacing = "",
                      v1::FailurePolicy policy = v1::FAILURE_POLICY_FLAG) {
    const std::string id = absl::StrCat("seed", ++seeds_);
    v1::CreateSeedRequest create;
    create.set_id(id);
    create.mutable_definition()->set_engine(engine);
    create.mutable_definition()->set_spacing(spacing);
    create.set_on_failure(policy);
    EXPECT_EQ(registry_->CreateSeed(create).status(), absl::OkStatus());
    return CheckOut(id + "/0");
  }

  StreamPtr CheckOut(const std::string& name) {
    v1::CheckoutRequest checkout;
    checkout.set_stream(name);
    EXPECT_EQ(registry_->Checkout(checkout).status(), absl::OkStatus());
    return registry_->Find(name).value();
  }

  static Source SourceOf(const StreamPtr& stream, const std::string& law = "uniform",
                         core::SamplerOptions options = {}, core::EnginePtr engine = nullptr) {
    return {stream,
            core::Sampler::Make(engine ? engine : stream->seed.engine(), core::MakeLaw(law).value(),
                                options)
                .value(),
            std::make_shared<const std::string>(law)};
  }

  Source SpoiledSource(SpoiledEngine::Spoil spoil, const std::string& engine = "") {
    const StreamPtr stream = NewStream(engine);
    return SourceOf(stream, "uniform", {},
                    std::make_shared<SpoiledEngine>(stream->seed.engine(), std::move(spoil)));
  }

  absl::Status Serve(const Source& source, uint64_t count, core::Address from = {}) {
    from.stream = source.stream->index;
    const core::Range range = source.sampler.Locate(from, 0, count).value();
    buffer_.resize(std::max<size_t>(buffer_.size(), count * source.sampler.width()));
    const auto values =
        std::as_writable_bytes(std::span(buffer_)).first(count * source.sampler.variate_bytes());
    source.sampler.FillAt(range.first, values);
    return monitor_->Observe({source.stream, source.sampler, source.law, range, values});
  }

  // As a caller who picks its values: the first few as they come, then all the low ones, then the
  // rest.
  void ServeLowOnesFirst(const Source& source, uint64_t count, uint64_t from = 0) {
    std::vector<double> values(count);
    SourceOf(source.stream, "uniform", {}, source.sampler.shared_engine())
        .sampler.FillAt({.position = from}, std::as_writable_bytes(std::span(values)));
    std::vector<uint64_t> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::stable_partition(order.begin() + 20, order.end(), [&](auto i) { return values[i] < 0.5; });
    for (const uint64_t i : order) ASSERT_TRUE(Serve(source, 1, {.position = from + i}).ok());
  }

  v1::StreamHealth HealthOf(const Source& source) { return monitor_->Health(*source.stream, true); }

  // The limit only ends a test that has gone wrong.
  static bool Eventually(const std::function<bool()>& condition) {
    const absl::Time limit = absl::Now() + absl::Seconds(30);
    for (; !condition(); absl::SleepFor(absl::Milliseconds(1))) {
      if (absl::Now() > limit) return false;
    }
    return true;
  }

  bool Becomes(const Source& source, v1::HealthStatus status) {
    return Eventually([&] { return monitor_->Health(*source.stream, false).status() == status; });
  }

  bool IsIdle(const Source& source) {
    return Eventually([&] { return monitor_->Health(*source.stream, false).waiting_tests() == 0; });
  }

  bool Fails(const Source& source) { return Becomes(source, v1::HEALTH_STATUS_FAILED); }

  std::filesystem::path folder_;
  std::unique_ptr<Ledger> ledger_;
  std::unique_ptr<Registry> registry_;
  std::unique_ptr<Monitor> monitor_;

 private:
  int seeds_ = 0;
  std::vector<uint64_t> buffer_;
};

}  // namespace headwater::server
