#include "core/quantiles/quantiles.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "core/base/float_environment.h"
#include "core/base/text.h"
#include "core/laws/catalogue.h"
#include "core/reference_cdf/reference_cdf.h"

namespace headwater::core {

absl::StatusOr<Quantiles> Quantiles::Make(absl::string_view field, absl::string_view spec) {
  HW_ASSIGN_OR_RETURN(Spec parsed, ParseSpec("distribution", spec));
  HW_ASSIGN_OR_RETURN(LawPtr law, MakeLaw(parsed));
  if (LawPtr inverted = law->OnUniforms()) law = std::move(inverted);
  const LawTraits& traits = law->traits();
  const bool on_uniforms =
      traits.input == Input::kUniforms || traits.input == Input::kServedUniforms;
  if (!on_uniforms || traits.inputs != 1 || !traits.shape.empty() || !traits.monotone) {
    return Invalid(field, "must be a scalar law that inverts one uniform; got ", Quoted(spec));
  }
  return Quantiles(std::move(law), std::move(parsed));
}

// A law's own traits tell how far its values reach, which in a thin tail is short of the end.
template <typename Put>
absl::Status Quantiles::ForEachEnd(std::span<const double> uniforms, const Put& put) const {
  std::optional<Support> support;
  for (size_t i = 0; i < uniforms.size(); ++i) {
    if (uniforms[i] != 0 && uniforms[i] != 1) continue;
    if (!support) {
      HW_ASSIGN_OR_RETURN(const ReferenceCdf cdf, ReferenceCdf::Make(spec_));
      support = cdf.support();
    }
    HW_RETURN_IF_ERROR(put(i, uniforms[i] == 0 ? support->low : support->high));
  }
  return absl::OkStatus();
}

bool Quantiles::AreWhole(std::span<const double> uniforms) const {
  const auto finite = [](size_t /*index*/, double end) {
    return std::isinf(end) ? absl::CancelledError() : absl::OkStatus();
  };
  return law_->traits().type != ValueType::kFloat64 && ForEachEnd(uniforms, finite).ok();
}

absl::Status Quantiles::Transform(std::span<const double> uniforms, std::span<double> reals,
                                  std::span<int64_t> integers) const {
  if (const auto bad = std::ranges::find_if_not(uniforms, Takes); bad != uniforms.end()) {
    return Invalid("u", "must be ", kRange, "; got ", Shortest(*bad), " (index ",
                   bad - uniforms.begin(), ")");
  }
  std::array<double, 512> inside;
  for (size_t done = 0; done < uniforms.size(); done += inside.size()) {
    const size_t count = std::min(inside.size(), uniforms.size() - done);
    for (size_t i = 0; i < count; ++i) {
      inside[i] = std::clamp(uniforms[done + i], 0x1p-65, 1 - 0x1p-53);
    }
    law_->Transform({.variates = count,
                     .uniforms = std::span(inside).first(count),
                     .reals = reals.empty() ? reals : reals.subspan(done, count),
                     .integers = integers.empty() ? integers : integers.subspan(done, count)});
  }
  return absl::OkStatus();
}

absl::Status Quantiles::Fill(std::span<const double> uniforms, std::span<double> out) const {
  const FloatEnvironment environment;
  if (law_->traits().type == ValueType::kFloat64) {
    HW_RETURN_IF_ERROR(Transform(uniforms, out, {}));
  } else {
    std::vector<int64_t> counts(uniforms.size());
    HW_RETURN_IF_ERROR(Transform(uniforms, {}, counts));
    for (size_t i = 0; i < counts.size(); ++i) {
      out[i] = static_cast<double>(counts[i]);
      if (uniforms[i] != 1 && static_cast<Int128>(out[i]) != counts[i]) {
        return Invalid("u", "gives ", counts[i], ", which a double would round (index ", i, ")");
      }
    }
  }
  return ForEachEnd(uniforms, [out](size_t i, double end) {
    out[i] = end;
    return absl::OkStatus();
  });
}

absl::Status Quantiles::Fill(std::span<const double> uniforms, std::span<int64_t> out) const {
  const FloatEnvironment environment;
  if (law_->traits().type == ValueType::kFloat64) {
    return Invalid("dtype", "must be float64 for this distribution");
  }
  HW_RETURN_IF_ERROR(Transform(uniforms, {}, out));
  return ForEachEnd(uniforms, [out](size_t i, double end) {
    // A larger end may have been rounded.
    if (std::abs(end) >= 0x1p53) {
      return Invalid("u", "asks for an end of the support, ", Shortest(end),
                     ", which is given as a whole number only below 2^53 (index ", i, ")");
    }
    out[i] = static_cast<int64_t>(end);
    return absl::OkStatus();
  });
}

}  // namespace headwater::core
