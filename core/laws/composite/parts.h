// The laws that a mixture or a sum is built from.
#pragma once

#include <span>
#include <type_traits>
#include <vector>

#include "core/laws/catalogue.h"

namespace headwater::core {

// The laws in `of`, each a scalar law on uniforms.
absl::StatusOr<std::vector<LawPtr>> MakeParts(const Arguments& arguments);

// What holds for a law whose values come from any of the parts.
LawTraits JoinedTraits(std::span<const LawPtr> parts);

size_t PartsMemoryBytes(std::span<const LawPtr> parts);

// Draws values of parts, as whole numbers or as reals.
class PartDrawer {
 public:
  explicit PartDrawer(const Batch& whole) : whole_(whole) {}

  // A value for each `inputs` of the uniforms; good until the next call. The first lies `offset`
  // positions into `variate`, and the others `stride` apart: the addresses key side generators.
  template <typename Value>
  std::span<const Value> Draw(const Law& part, std::span<const double> uniforms, size_t variate,
                              uint64_t offset, uint64_t stride) {
    Address first = whole_.AddressOf(variate);
    first.position += offset;
    Run(part, uniforms, first, stride);
    if constexpr (std::is_same_v<Value, int64_t>) {
      return integers_;
    } else {
      if (part.traits().type == ValueType::kInt64)
        reals_.assign(integers_.begin(), integers_.end());
      return reals_;
    }
  }

 private:
  void Run(const Law& part, std::span<const double> uniforms, const Address& first,
           uint64_t stride);

  const Batch& whole_;
  std::vector<double> reals_;
  std::vector<int64_t> integers_;
};

}  // namespace headwater::core
