#include "server/status/pages/replay.h"

#include <algorithm>
#include <chrono>
#include <cstring>
#include <numeric>

#include "core/base/float_environment.h"
#include "core/base/interrupt.h"
#include "core/base/status.h"
#include "core/laws/catalogue.h"
#include "core/streams/sampler.h"

namespace headwater::server {
namespace {

using ReplayClock = std::chrono::steady_clock;

constexpr uint64_t kMostReplayedValues = 1 << 22;
constexpr auto kTimeForAPlot = std::chrono::seconds(2);

// Calls `work(done, size)` for parts of `count` that start small and grow, since one variate or one
// value of a CDF can take milliseconds. Stops early rather than take half a second.
void WorkInParts(size_t count, size_t largest, absl::FunctionRef<void(size_t, size_t)> work) {
  const auto enough = ReplayClock::now() + std::chrono::milliseconds(500);
  for (size_t done = 0; done < count && (done == 0 || ReplayClock::now() < enough);) {
    const size_t size = std::min({count - done, done / 4 + 1, largest});
    work(done, size);
    done += size;
    core::Poll();
  }
}

double AsDouble(const std::byte* value, core::ValueType type) {
  const auto load = [value](auto number) {
    std::memcpy(&number, value, sizeof number);
    return static_cast<double>(number);
  };
  if (type == core::ValueType::kInt64) return load(int64_t{});
  return type == core::ValueType::kUint64 ? load(uint64_t{}) : load(double{});
}

std::optional<core::ReferenceCdf> CdfOfReplay(const core::Spec& spec, const core::Sampler& sampler,
                                              size_t coordinate) {
  if (sampler.law().traits().input == core::Input::kBits) {
    const core::EngineTraits& engine = sampler.engine().traits();
    return core::ReferenceCdf::EvenIntegers(engine.lowest_bits, engine.highest_bits);
  }
  absl::StatusOr<core::ReferenceCdf> cdf = core::ReferenceCdf::MakeMarginal(spec, coordinate);
  return cdf.ok() ? std::optional(*std::move(cdf)) : std::nullopt;
}

// Ties are broken by a hash, so that they make no pattern.
std::vector<double> RankUniforms(const std::vector<double>& values) {
  std::vector<size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](size_t i) { return std::pair(values[i], core::Mix64(i + 1)); });
  std::vector<double> uniforms(values.size());
  for (size_t rank = 0; rank < order.size(); ++rank) {
    uniforms[order[rank]] = (static_cast<double>(rank) + 0.5) / static_cast<double>(order.size());
  }
  return uniforms;
}

}  // namespace

absl::StatusOr<Replay> ReplayWindow(const Stream& stream, const ReplayRequest& request) {
  HW_ASSIGN_OR_RETURN(const core::Spec spec, core::ParseSpec("distribution", request.law));
  HW_ASSIGN_OR_RETURN(core::LawPtr law, core::MakeLaw(spec));
  HW_ASSIGN_OR_RETURN(const core::Sampler sampler,
                      core::Sampler::Make(stream.seed.engine(), std::move(law),
                                          {.antithetic = request.antithetic}));
  if (sampler.is_huge()) return absl::ResourceExhaustedError("one variate is too large to plot");
  const core::Address first{stream.index, request.substream, request.position};
  HW_RETURN_IF_ERROR(sampler.Locate(first, 0, 1).status());
  const size_t width = sampler.width();
  const auto count = static_cast<size_t>(
      std::min<core::Uint128>((stream.capacity().positions - first.position) / sampler.positions(),
                              std::clamp<uint64_t>(request.count, 1, kMostReplayedValues / width)));

  Replay replay{.position = request.position,
                .width = width,
                .whole = sampler.type() != core::ValueType::kFloat64,
                .coordinate = std::min(request.coordinate, width - 1),
                .partner = std::min(request.partner, width - 1)};
  if (replay.partner == replay.coordinate) replay.partner = (replay.coordinate + 1) % width;
  replay.cdf = CdfOfReplay(spec, sampler, replay.coordinate);

  const core::FloatEnvironment environment;
  const auto generator = sampler.engine().At(first, core::Path::kVector);
  std::vector<std::byte> drawn;
  WorkInParts(count, core::kMaxVariateWidth / width, [&](size_t done, size_t size) {
    drawn.resize(size * sampler.variate_bytes());
    sampler.Fill(*generator, core::Locations(first).After(done, sampler.positions()), drawn);
    const auto value = [&](size_t index) {
      return AsDouble(&drawn[index * core::SizeOf(sampler.type())], sampler.type());
    };
    for (size_t variate = 0; variate < size; ++variate) {
      replay.values.push_back(value(variate * width + replay.coordinate));
      replay.partner_values.push_back(value(variate * width + replay.partner));
    }
  });
  return replay;
}

std::vector<double> UniformsOf(const Replay& replay, uint64_t key) {
  if (!replay.cdf) return RankUniforms(replay.values);
  std::vector<double> uniforms;
  WorkInParts(replay.values.size(), 256, [&](size_t done, size_t size) {
    uniforms.resize(done + size);
    replay.cdf->ToUniforms(std::span(replay.values).subspan(done, size), {}, key + done,
                           std::span(uniforms).subspan(done));
  });
  return uniforms;
}

absl::StatusOr<plots::Html> PlotInTime(absl::FunctionRef<absl::StatusOr<plots::Html>()> plot) {
  struct OutOfTime {};
  const auto deadline = ReplayClock::now() + kTimeForAPlot;
  try {
    const core::ScopedInterruptHook limit([deadline](core::Activity /*any*/) {
      if (ReplayClock::now() > deadline) throw OutOfTime();
    });
    return plot();
  } catch (const OutOfTime&) {
    return absl::DeadlineExceededError("it takes too long to compute here");
  }
}

}  // namespace headwater::server
