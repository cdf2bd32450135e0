#pragma once

#include <algorithm>

namespace headwater::core {

// A probability counted from the nearer end of a law, so that both tails keep full precision.
struct Tail {
  static Tail Of(double u) { return {u > 0.5, std::min(u, 1 - u)}; }

  bool upper = false;
  double mass = 0;  // At most 1/2.
};

}  // namespace headwater::core
