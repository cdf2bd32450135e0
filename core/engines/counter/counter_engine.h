#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "core/engines/engine.h"

namespace headwater::core {

// Addresses within one stream, side by side.
struct Places {
  size_t size() const { return positions.size(); }
  Places Part(size_t first, size_t count) const {
    return {substreams.subspan(first, count), positions.subspan(first, count)};
  }

  std::span<const uint64_t> substreams;
  std::span<const uint64_t> positions;
};

// An engine whose block is a pure function of its address, so that scattered addresses cost no
// more than neighbouring ones. It has 2^64 substreams of 2^64 positions.
class CounterEngine : public Engine {
 public:
  // What Generator::Bits gives at each place.
  virtual void Gather(uint64_t stream, Places places, std::span<uint64_t> bits,
                      Path path) const = 0;

  // What Generator::Uniforms makes of those bits.
  virtual void ToUniforms(std::span<const uint64_t> bits, std::span<double> out) const = 0;

 protected:
  using Engine::Engine;

  template <typename ToUniform>
  static void Convert(std::span<const uint64_t> bits, std::span<double> out, ToUniform to_uniform) {
    std::ranges::transform(bits, out.begin(), to_uniform);
  }
};

}  // namespace headwater::core
