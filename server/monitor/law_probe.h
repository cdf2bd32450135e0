#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "core/reference_cdf/reference_cdf.h"
#include "core/statistics/battery.h"
#include "core/streams/sampler.h"
#include "server/monitor/window.h"

namespace headwater::server {

using SamplerPtr = std::shared_ptr<const core::Sampler>;

inline constexpr size_t kLongestProbedSpec = 32'768;

// Nothing if the law has no independent CDF, its spec is too long for evidence, or the engine is so
// coarse that rounding would look like a fault.
std::optional<core::ReferenceCdf> CdfToJudgeBy(const core::Engine& engine, const std::string& law,
                                               uint32_t coordinate);

// For variates that have been through their law's CDF. Only results that ran are returned.
std::vector<statistics::Result> TestTransformedVariates(std::span<const double> uniforms);

// Draws one coordinate of a served law again, in the law's own type, and maps it to uniforms by an
// independent CDF.
class LawProbe {
 public:
  // Nothing if the law cannot be judged fairly: it has no CDF to judge by, or its values are so
  // coarse that rounding would look like a fault, as read from a few variates at `served`.
  static std::optional<LawProbe> Make(const SamplerPtr& sampler, const LawTextPtr& law,
                                      uint32_t coordinate, const core::Address& served);

  uint64_t positions() const { return sampler_.positions(); }
  Window WindowAt(const core::Address& first, uint64_t count) const;

  // Whether the rounding of `count` variates from `first` is too slight to move a test's result by
  // a quarter of a standard deviation.
  bool IsFineEnough(const core::Address& first, uint64_t count) const;

  // `count` variates from `first`, or as many as `seconds` of this thread's time allow.
  std::vector<double> Uniforms(const core::Address& first, uint64_t count, double seconds) const;

  // Bounds on the chance that a value served as `type` lies above `cut`.
  std::pair<double, double> ChanceAbove(double cut, core::ValueType type) const;

 private:
  LawProbe(core::Sampler sampler, core::ReferenceCdf cdf, LawTextPtr law, uint32_t coordinate)
      : sampler_(std::move(sampler)),
        cdf_(std::move(cdf)),
        law_(std::move(law)),
        coordinate_(coordinate) {}

  core::Sampler sampler_;
  core::ReferenceCdf cdf_;
  LawTextPtr law_;
  uint32_t coordinate_;
};

}  // namespace headwater::server
