#pragma once

#include <array>
#include <cstdint>

#include "core/engines/counter/philox4x32_block.h"
#include "core/engines/engine.h"

namespace headwater::core {

// Feeds a rejection method's tries after the first, so that a variate costs a fixed number of
// positions. It is Philox keyed by the variate's address and by the bits of its first try, which
// bring in the seed.
class SideGenerator {
 public:
  SideGenerator(const Address& address, uint64_t first_bits)
      : key_(Mix64(Mix64(Mix64(address.stream) + address.substream) + first_bits)),
        counter_(Uint128{address.position} << 64) {}

  uint64_t Word() {
    if (used_ == block_.size()) {
      block_ = philox4x32::Block(key_, counter_++);
      used_ = 0;
    }
    return block_[used_++];
  }

  double Uniform() { return UniformOfWord(Word()); }

 private:
  uint64_t key_;
  Uint128 counter_;
  std::array<uint64_t, 2> block_ = {};
  size_t used_ = 2;
};

}  // namespace headwater::core
