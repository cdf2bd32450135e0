#include "server/monitor/law_probe.h"

#include <algorithm>
#include <cmath>

#include "core/base/float_environment.h"
#include "server/monitor/work_queue.h"

namespace headwater::server {
namespace {

constexpr double kCoarsestProbedStep = 0x1p-24;
constexpr size_t kProbedChunkValues = 16'384;

// How far a sampler's float64 may lie from the true quantile: 256 ulps, or an underflow.
double SlackOfDouble(double x) { return std::abs(x) * 0x1p-44 + 0x1p-1000; }

}  // namespace

std::optional<core::ReferenceCdf> CdfToJudgeBy(const core::Engine& engine, const std::string& law,
                                               uint32_t coordinate) {
  if (law.size() > kLongestProbedSpec || engine.traits().uniform_step > kCoarsestProbedStep) {
    return std::nullopt;
  }
  const absl::StatusOr<core::Spec> spec = core::ParseSpec("distribution", law);
  if (!spec.ok()) return std::nullopt;
  absl::StatusOr<core::ReferenceCdf> cdf = core::ReferenceCdf::MakeMarginal(*spec, coordinate);
  if (!cdf.ok()) return std::nullopt;
  return *std::move(cdf);
}

std::vector<statistics::Result> TestTransformedVariates(std::span<const double> uniforms) {
  std::vector<statistics::Result> results =
      statistics::RunBattery({uniforms}, {.only = {"mean", "variance", "kolmogorov_smirnov"},
                                          .critical_values = false})
          .value_or(std::vector<statistics::Result>());
  std::erase_if(results, [](const statistics::Result& result) { return !result.ran(); });
  return results;
}

std::optional<LawProbe> LawProbe::Make(const SamplerPtr& sampler, const LawTextPtr& law,
                                       uint32_t coordinate, const core::Address& served) {
  std::optional<core::ReferenceCdf> cdf = CdfToJudgeBy(sampler->engine(), *law, coordinate);
  absl::StatusOr<core::Sampler> unrounded = core::Sampler::Make(
      core::EnginePtr(sampler, &sampler->engine()), core::LawPtr(sampler, &sampler->law()),
      {.antithetic = sampler->antithetic()});
  if (!cdf || !unrounded.ok()) return std::nullopt;
  LawProbe probe(*std::move(unrounded), *std::move(cdf), law, coordinate);
  constexpr uint64_t kGlancedAt = 64;
  const core::Uint128 room = sampler->engine().traits().capacity.positions - served.position;
  const auto count = std::min<core::Uint128>(kGlancedAt, room / probe.positions());
  if (!probe.IsFineEnough(served, static_cast<uint64_t>(count))) return std::nullopt;
  return probe;
}

bool LawProbe::IsFineEnough(const core::Address& first, uint64_t count) const {
  if (sampler_.type() != core::ValueType::kFloat64) return true;
  const double most_coarse = std::sqrt(static_cast<double>(count)) / 16;
  const core::FloatEnvironment environment;
  const auto generator = sampler_.engine().At(first, core::Path::kVector);
  std::vector<double> variate(sampler_.width());
  core::Address next = first;
  double coarse = 0;
  for (uint64_t i = 0; i < count && coarse <= most_coarse; ++i, next.position += positions()) {
    sampler_.Fill(*generator, next, std::as_writable_bytes(std::span(variate)));
    const double x = variate[coordinate_];
    if (std::isinf(x)) continue;  // No rounding leads there, and the CDF gives it all of the tail.
    const double slack = SlackOfDouble(x);
    // A discrete law's points must be the very doubles that the CDF knows. A continuous law must
    // hold next to nothing within the slack of a value.
    if (cdf_.support().discrete ? !cdf_.Allows(x)
                                : cdf_.AtMost(x + slack) - cdf_.AtMost(x - slack) > 0x1p-20) {
      ++coarse;
    }
  }
  return coarse <= most_coarse;
}

Window LawProbe::WindowAt(const core::Address& first, uint64_t count) const {
  Window window{.first = first, .count = count, .law = law_, .antithetic = sampler_.antithetic()};
  if (!sampler_.shape().empty()) window.coordinate = coordinate_;
  return window;
}

std::vector<double> LawProbe::Uniforms(const core::Address& first, uint64_t count,
                                       double seconds) const {
  const double deadline = ThreadSeconds() + seconds;
  const core::FloatEnvironment environment;
  const auto generator = sampler_.engine().At(first, core::Path::kVector);
  const size_t largest_chunk = std::max<size_t>(1, kProbedChunkValues / sampler_.width());
  std::vector<std::byte> values;
  std::vector<double> uniforms;
  core::Address next = first;
  do {
    // Chunks start small, since some CDFs take milliseconds.
    const size_t done = uniforms.size();
    const auto chunk = std::min<size_t>({count - done, done / 4 + 16, largest_chunk});
    values.resize(chunk * sampler_.variate_bytes());
    sampler_.Fill(*generator, next, values);
    next.position += chunk * positions();
    uniforms.resize(done + chunk);
    cdf_.ToUniforms(std::span(values).subspan(coordinate_ * core::SizeOf(sampler_.type())),
                    sampler_.type(), first.position + done, std::span(uniforms).subspan(done),
                    sampler_.width());
  } while (uniforms.size() < count && ThreadSeconds() < deadline);
  return uniforms;
}

std::pair<double, double> LawProbe::ChanceAbove(double cut, core::ValueType type) const {
  if (type == core::ValueType::kUint64) return {0, 1};  // The screen orders these as signed.
  double slack = SlackOfDouble(cut);
  if (type == core::ValueType::kFloat32) slack = std::abs(cut) * 0x1p-22 + 0x1p-125;
  if (type == core::ValueType::kInt64 && std::abs(cut) < 0x1p52) slack = 0;
  const double coarseness = 1e-6 + 16 * sampler_.engine().traits().uniform_step;
  return {std::max(0.0, cdf_.Above(cut + slack) - coarseness),
          std::min(1.0, cdf_.Above(cut - slack) + coarseness)};
}

}  // namespace headwater::server
