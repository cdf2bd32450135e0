#include "server/status/replay.h"

#include <algorithm>
#include <cstring>

#include "core/base/status.h"
#include "core/laws/catalogue.h"
#include "core/streams/sampler.h"

namespace headwater::server {
namespace {

constexpr uint64_t kReplayedVariates = 8192;
constexpr uint64_t kReplayedInputs = 1 << 19;
constexpr uint64_t kFarthestStepped = 1 << 24;

double AsDouble(const std::byte* value, core::ValueType type) {
  const auto load = [value](auto number) {
    std::memcpy(&number, value, sizeof number);
    return static_cast<double>(number);
  };
  if (type == core::ValueType::kInt64) return load(int64_t{});
  return type == core::ValueType::kUint64 ? load(uint64_t{}) : load(double{});
}

}  // namespace

absl::StatusOr<Replay> ReplayWindow(const Stream& stream, const std::string& law,
                                    const core::Address& first) {
  const core::EngineTraits& engine = stream.seed.engine()->traits();
  if (engine.seek == core::Seek::kStepping && first.position > kFarthestStepped) {
    return absl::ResourceExhaustedError("this engine would have to step too far");
  }
  HW_ASSIGN_OR_RETURN(const core::Spec spec, core::ParseSpec("distribution", law));
  HW_ASSIGN_OR_RETURN(core::ReferenceCdf cdf, core::ReferenceCdf::MakeMarginal(spec, 0));
  HW_ASSIGN_OR_RETURN(core::LawPtr made, core::MakeLaw(spec));
  HW_ASSIGN_OR_RETURN(const core::Sampler sampler,
                      core::Sampler::Make(stream.seed.engine(), std::move(made)));

  const uint64_t cost = std::max<uint64_t>(sampler.positions(), sampler.width());
  const core::Uint128 room = (engine.capacity.positions - first.position) / sampler.positions();
  const auto count = static_cast<uint64_t>(std::min<core::Uint128>(
      room, std::clamp<uint64_t>(kReplayedInputs / cost, 1, kReplayedVariates)));
  HW_RETURN_IF_ERROR(sampler.Locate(first, 0, std::max<uint64_t>(count, 1)).status());
  std::vector<std::byte> drawn(count * sampler.variate_bytes());
  sampler.FillAt(first, drawn);

  Replay replay{.cdf = std::move(cdf),
                .whole = sampler.type() != core::ValueType::kFloat64,
                .vector = !sampler.law().traits().shape.empty()};
  if (!replay.vector) replay.dimension = std::min<size_t>(sampler.width(), 3);
  for (size_t variate = 0; variate < count; ++variate) {
    for (size_t part = 0; part < replay.dimension; ++part) {
      const size_t offset = (variate * sampler.width() + part) * core::SizeOf(sampler.type());
      replay.values.push_back(AsDouble(&drawn[offset], sampler.type()));
    }
  }
  replay.uniforms.resize(replay.values.size());
  replay.cdf.ToUniforms(replay.values, {}, first.position, replay.uniforms);
  return replay;
}

}  // namespace headwater::server
