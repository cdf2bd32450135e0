#include "proto/mapping/audit.h"

#include "core/laws/vector/shuffle.h"
#include "proto/mapping/draw.h"
#include "proto/mapping/unknown_fields.h"

namespace headwater::mapping {

bool LiesWithin(const core::Capacity& capacity, const v1::UsedRange& range) {
  return range.positions() != 0 && range.substream() < capacity.substreams &&
         core::Uint128{range.position()} + range.positions() <= capacity.positions;
}

absl::StatusOr<std::string> SpecOf(const core::Draw& draw, uint64_t variate) {
  const bool is_huge = draw.sampler().is_huge();
  if (!draw.has_columns() && !is_huge) return *draw.law();
  HW_ASSIGN_OR_RETURN(core::Variate single, draw.VariateAt(variate));
  constexpr uint32_t kSampledValues = kLongestSampleBytes / sizeof(float);
  if (is_huge) single.law = core::StartOfShuffle(std::move(single.law), kSampledValues);
  return core::ToString(single.law);
}

v1::DrawnLaw ToMessage(absl::string_view spec, const core::SamplerOptions& options) {
  v1::DrawnLaw law;
  law.set_spec(std::string(spec));
  if (options.type) law.set_dtype(ToMessage(*options.type));
  law.set_antithetic(options.antithetic);
  return law;
}

std::optional<core::SamplerOptions> OptionsOf(const v1::DrawnLaw& law) {
  if (law.spec().empty() || !v1::DataType_IsValid(law.dtype()) ||
      !RefuseUnknownFields("law", law).ok()) {
    return std::nullopt;
  }
  core::SamplerOptions options{.antithetic = law.antithetic()};
  if (law.dtype() != v1::DATA_TYPE_UNSPECIFIED) {
    options.type = static_cast<core::ValueType>(law.dtype() - 1);
  }
  return options;
}

}  // namespace headwater::mapping
