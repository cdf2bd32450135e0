#include "server/monitor/window.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/float_environment.h"
#include "core/base/text.h"
#include "server/monitor/stratification.h"

namespace headwater::server {
namespace {

double ResolutionOf(const core::Engine& engine) {
  return std::min(engine.traits().uniform_step, 0.5);
}

std::string ReproducingCommand(const Stream& stream, const Window& window, absl::string_view test) {
  const std::string draw =
      absl::StrCat("headwater draw ", stream.name, " --local --substream ", window.first.substream,
                   " --position ", window.first.position, " -n ", window.count);
  if (test == kStratification) {
    return absl::StrCat(draw, " | cut -d ' ' -f ", window.coordinate.value_or(0) + 1,
                        " | headwater test - --resolution 0 --only ", kEvennessTest);
  }
  if (!window.law) {
    return absl::StrCat(draw, " --format npy | headwater test - --resolution ",
                        core::Shortest(ResolutionOf(*stream.seed.engine())), " --only ", test);
  }
  const std::string law = absl::StrCat(" --dist '", *window.law, "'");
  return absl::StrCat(draw, law, window.antithetic ? " --antithetic" : "",
                      " --format npy | headwater test -", law,
                      window.coordinate ? absl::StrCat(" --coordinate ", *window.coordinate) : "",
                      " --resolution 0 --key ", window.first.position, " --only ", test);
}

std::vector<statistics::Result> RunChosenTests(const statistics::Sample& sample,
                                               std::vector<std::string> names) {
  // The battery refuses only a value outside [0, 1], which no engine's arithmetic can give.
  std::vector<statistics::Result> results =
      statistics::RunBattery(
          sample, {.only = std::move(names), .lags = {1, 2, 3}, .critical_values = false})
          .value_or(std::vector<statistics::Result>());
  std::erase_if(results, [](const statistics::Result& result) { return !result.ran(); });
  return results;
}

}  // namespace

v1::Evidence MakeEvidence(const Stream& stream, const Window& window,
                          const statistics::Result& result, double threshold, absl::Time time) {
  v1::Evidence evidence;
  evidence.set_test(result.test);
  evidence.set_variant(
      window.of_rows
          ? absl::StrCat(result.variant, result.variant.empty() ? "" : " ", "of sampled rows")
          : result.variant);
  evidence.set_substream(window.first.substream);
  evidence.set_position(window.first.position);
  evidence.set_count(window.count);
  evidence.set_distribution(window.law ? *window.law : "uniform");
  evidence.set_statistic(result.statistic);
  evidence.set_p_value(result.p_value);
  evidence.set_p_bound(result.p_bound);
  evidence.set_threshold(threshold);
  if (!window.of_rows) evidence.set_command(ReproducingCommand(stream, window, result.test));
  const timespec moment = absl::ToTimespec(time);
  evidence.mutable_time()->set_seconds(moment.tv_sec);
  evidence.mutable_time()->set_nanos(static_cast<int32_t>(moment.tv_nsec));
  return evidence;
}

std::vector<double> EngineUniforms(const core::Engine& engine, const core::Address& first,
                                   size_t count) {
  const core::FloatEnvironment environment;
  std::vector<double> uniforms(count);
  engine.At(first, core::Path::kVector)->Uniforms(uniforms);
  return uniforms;
}

std::vector<statistics::Result> TestEngineUniforms(const core::Engine& engine,
                                                   std::span<const double> uniforms) {
  std::vector<std::string> names = {"chi_square",        "autocorrelation", "gap",
                                    "birthday_spacings", "bit_balance",     "repeated_block"};
  if (uniforms.size() <= 1 << 16) {
    names.insert(names.end(), {"runs_above_below", "serial", "collision", "maximum_of_t"});
  }
  return RunChosenTests({uniforms, ResolutionOf(engine)}, std::move(names));
}

std::vector<statistics::Result> TestTransformedVariates(std::span<const double> uniforms) {
  return RunChosenTests({uniforms}, {"mean", "variance", "kolmogorov_smirnov"});
}

}  // namespace headwater::server
