#pragma once

#include <cstdint>
#include <span>

#include "absl/status/statusor.h"
#include "core/laws/law.h"
#include "core/spec/spec.h"

namespace headwater::core {

// The values that a draw would give for these uniforms, and at 0 and 1 the ends of the support.
class Quantiles {
 public:
  static constexpr absl::string_view kRange =
      "0, 1, or from 2^-65 to 1-2^-53 as an engine's uniforms are";
  static bool Takes(double u) { return u == 0 || (u >= 0x1p-65 && u <= 1); }

  // Refuses all but a scalar law that inverts one uniform. `field` names the spec.
  static absl::StatusOr<Quantiles> Make(absl::string_view field, absl::string_view spec);

  // Whether the law gives whole numbers, and none of these asks for an infinite end.
  bool AreWhole(std::span<const double> uniforms) const;

  // One value for each u. Refuses a u by its index, and a value that the type does not hold.
  absl::Status Fill(std::span<const double> uniforms, std::span<double> out) const;
  absl::Status Fill(std::span<const double> uniforms, std::span<int64_t> out) const;

 private:
  Quantiles(LawPtr law, Spec spec) : law_(std::move(law)), spec_(std::move(spec)) {}

  // With each 0 and 1 moved just inside.
  absl::Status Transform(std::span<const double> uniforms, std::span<double> reals,
                         std::span<int64_t> integers) const;
  // Calls `put(index, end)` for each 0 and 1.
  template <typename Put>
  absl::Status ForEachEnd(std::span<const double> uniforms, const Put& put) const;

  LawPtr law_;
  Spec spec_;
};

}  // namespace headwater::core
