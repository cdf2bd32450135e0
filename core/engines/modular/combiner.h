// Joins the values of several engines, each read as the fraction bits / (highest bits + 1).
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/engines/catalogue.h"
#include "core/engines/modular/modulus.h"

namespace headwater::core {

// A sum is taken modulo 1, exactly if the denominators have a common multiple of at most 2^64 and
// otherwise in 64 bits. XOR takes the fractions' leading bits, as many as the finest one has.
class Combiner {
 public:
  Combiner(std::span<const EnginePtr> parts, bool adds);

  // Without a capacity.
  const EngineTraits& traits() const { return traits_; }

  // One generator for each part, in order.
  std::unique_ptr<Generator> Join(std::vector<std::unique_ptr<Generator>> parts) const;

 private:
  class Blocks;

  bool adds_;
  Modulus range_{kTwoTo64};
  // A part's share is its bits times this, over 2^64.
  std::vector<Uint128> scales_;
  EngineTraits traits_;
};

}  // namespace headwater::core
