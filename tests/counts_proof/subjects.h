// The laws whose shortcuts are checked, and how their parameters are chosen.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "core/engines/engine.h"

namespace headwater::core {

class Chooser {
 public:
  explicit Chooser(uint64_t seed) : state_(Mix64(seed)) {}

  uint64_t Word() { return Mix64(state_ += 0x9E3779B97F4A7C15); }
  double Uniform() { return UniformOfWord(Word()); }
  bool OneIn(uint64_t n) { return Word() % n == 0; }
  double Between(double low, double high) { return low * std::pow(high / low, Uniform()); }
  // Mostly from the first range, where models are, and sometimes from all that the law takes.
  double Mostly(double low, double high, double least, double most) {
    return OneIn(5) ? Between(least, most) : Between(low, high);
  }
  int64_t Size(double usual, double most) {
    return OneIn(100) ? 0 : static_cast<int64_t>(Mostly(1, usual, 1, most));
  }
  double Chance(double usual, double least) {
    if (OneIn(4)) return OneIn(20) ? 0.5 * static_cast<double>(1 + Word() % 2) : Uniform();
    const double rare = Mostly(usual, 1, least, 1);
    return OneIn(4) ? 1 - rare : rare;
  }

 private:
  uint64_t state_;
};

// By their places in the law's entry.
struct Parameters {
  std::array<int64_t, 3> integers = {};
  std::array<double, 3> reals = {};
};

struct Subject {
  const char* name;
  const char* choice;  // The rest of the spec.
  double share;        // Of the cases.
  Parameters (*choose)(Chooser&);
};

inline std::vector<Subject> Subjects() {
  using C = Chooser&;
  using P = Parameters;
  const auto chance = [](C c) -> P { return {.reals = {c.Chance(1e-5, 1e-16)}}; };
  return {
      {"poisson", "", 0.3,
       [](C c) -> P { return {.reals = {c.OneIn(100) ? 0 : c.Mostly(1e-2, 1e4, 1e-20, 1e18)}}; }},
      {"binomial", "", 0.45,
       [](C c) -> P {
         const int64_t n = c.Size(1e6, 0x1p62);
         // Few means near the switch from sums to the expansion would come about by chance.
         const double near_switch = c.Between(4, 100) / (static_cast<double>(n) + 100);
         const double p = c.OneIn(3) ? near_switch : c.Chance(1e-4, 1e-25);
         return {{n}, {0, c.OneIn(100) ? 0 : c.OneIn(8) ? 1 - p : p}};
       }},
      {"bernoulli", "", 0.01, chance},
      {"geometric", "count=trials", 0.015, chance},
      {"geometric", "count=failures", 0.015, chance},
      {"negative_binomial", "", 0.08,
       [](C c) -> P {
         const double p = c.Chance(1e-4, 1e-16);
         return {.reals = {std::min(c.Mostly(1e-2, 1e4, 1e-20, 1e15), 9e17 * p), p}};
       }},
      {"hypergeometric", "", 0.06,
       [](C c) -> P {
         const int64_t good = c.Size(1e4, 0x1p61);
         const int64_t bad = c.Size(1e4, 0x1p61);
         const double draws = static_cast<double>(good + bad) * c.Chance(1e-2, 1e-18);
         return {{good, bad, std::min(good + bad, static_cast<int64_t>(draws))}};
       }},
      {"beta_binomial", "", 0.02,
       [](C c) -> P {
         const auto shape = [&] {
           return c.OneIn(20) ? 1 : c.Mostly(1e-2, 1e3, c.OneIn(4) ? 1e-100 : 1e-9, 1e15);
         };
         return {{c.Size(1e3, 1e15)}, {0, shape(), shape()}};
       }},
      {"log_series", "", 0.025, [](C c) -> P { return {.reals = {1 - c.Chance(1e-6, 2e-16)}}; }},
      {"zipf", "", 0.025, [](C c) -> P { return {.reals = {1 + c.Mostly(0.05, 20, 3e-16, 1e4)}}; }},
  };
}

}  // namespace headwater::core
