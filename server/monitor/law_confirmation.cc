#include "server/monitor/law_confirmation.h"

#include <algorithm>
#include <array>
#include <random>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/streams/seed.h"
#include "server/monitor/law_probe.h"

namespace headwater::server {
namespace {

// A gross fault costs little and has short evidence. Each stage has five results.
constexpr std::array<uint64_t, 4> kLawStages = {1 << 12, 1 << 16, 1 << 18, 1 << 20};
constexpr double kLawConfirmationSeconds = 2;

}  // namespace

std::string RandomSeedValue() {
  std::random_device entropy("/dev/urandom");
  std::uniform_int_distribution<uint64_t> word;
  return absl::StrCat(word(entropy), absl::Dec(word(entropy), absl::kZeroPad20));
}

TestedWindow ConfirmLaw(core::LawPtr law, const Window& suspected, const std::string& seed_value,
                        double threshold) {
  const absl::StatusOr<core::Seed> seed =
      core::Seed::Make("random", {.engine = kRandomSeedEngine, .value = seed_value});
  if (!seed.ok()) return {};
  const absl::StatusOr<core::Sampler> sampler =
      core::Sampler::Make(seed->engine(), std::move(law), {.antithetic = suspected.antithetic});
  if (!sampler.ok()) return {};
  const std::optional<LawProbe> probe =
      LawProbe::Make(std::make_shared<const core::Sampler>(*sampler), suspected.law,
                     suspected.coordinate.value_or(0), {});
  if (!probe) return {};

  const std::vector<double> uniforms =
      probe->Uniforms({}, kLawStages.back(), kLawConfirmationSeconds);
  TestedWindow tested;
  // The sizes are fixed beforehand: a stage that the time did not reach is left out.
  for (const uint64_t count : kLawStages) {
    if (count > uniforms.size()) break;
    tested = {probe->WindowAt({}, count),
              TestTransformedVariates(std::span(uniforms).first(count))};
    tested.window.random_seed = std::make_shared<const std::string>(seed_value);
    const auto fails = [&](const statistics::Result& result) {
      return result.p_bound <= threshold;
    };
    if (std::ranges::any_of(tested.results, fails)) {
      return probe->IsFineEnough({}, count) ? tested : TestedWindow{};
    }
  }
  return tested;
}

}  // namespace headwater::server
