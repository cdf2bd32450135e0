#pragma once

#include <cstdint>

namespace headwater::core {

// Sets round-to-nearest with subnormals kept and traps off, and restores the host's settings at
// the end of the scope. Every entry into core that computes with doubles holds one.
class FloatEnvironment {
 public:
  FloatEnvironment();
  ~FloatEnvironment();
  FloatEnvironment(const FloatEnvironment&) = delete;
  FloatEnvironment& operator=(const FloatEnvironment&) = delete;

 private:
  uint64_t saved_;
};

}  // namespace headwater::core
