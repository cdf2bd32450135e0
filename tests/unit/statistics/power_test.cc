// Each test rejects a source with the fault that it looks for.
#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <set>

#include "tests/unit/statistics/samples.h"

namespace headwater::statistics {
namespace {

constexpr size_t kFaultySize = 1 << 15;
using Values = std::vector<double>;

// Replaces each sound value from `first` on by `make(values, index)`.
Values Spoiled(const std::function<double(const Values&, size_t)>& make, size_t first = 0) {
  Values u = SoundUniforms(kFaultySize);
  for (size_t i = first; i < u.size(); ++i) u[i] = make(u, i);
  return u;
}

Values Lehmer(uint64_t multiplier, uint64_t modulus) {
  uint64_t x = 1;
  return Spoiled([&](auto&, size_t) {
    x = x * multiplier % modulus;
    return static_cast<double>(x) / static_cast<double>(modulus);
  });
}

// Marsaglia's xorshift, which is linear over GF(2).
Values Xorshift(size_t size) {
  Values u(size);
  uint64_t x = 88172645463325252;
  for (double& value : u) {
    x ^= x << 13;
    x ^= x >> 7;
    x ^= x << 17;
    value = core::UniformOfWord(x);
  }
  return u;
}

struct Fault {
  std::string test;
  std::string variant;
  const Values& values;
  bool has_bound = true;
};

TEST(Power, EveryTestRejectsItsFault) {
  const Values tilted = Spoiled([](auto& u, size_t i) { return std::pow(u[i], 1.15); });
  const Values narrow = Spoiled([](auto& u, size_t i) { return 0.02 + 0.96 * u[i]; });
  // One value in five lies just above an earlier one. Each is still uniform by itself.
  const auto sticky = [](size_t lag) {
    return Spoiled(
        [=](auto& u, size_t i) {
          return u[i] < 0.2 ? std::fmod(u[i - lag] + u[i] / 20, 1) : (u[i] - 0.2) / 0.8;
        },
        lag);
  };
  const Values drifting = sticky(1);
  const Values echoing = sticky(7);
  const Values summed = Spoiled(
      [](auto& u, size_t i) { return i % 3 == 2 ? std::fmod(u[i - 1] + u[i - 2], 1) : u[i]; });
  const Values minstd = Lehmer(16807, 2147483647);
  const Values full_cycle = Lehmer(75, 65537);
  const Values stuck = Spoiled([](auto& u, size_t i) {
    return static_cast<double>(static_cast<uint64_t>(u[i] * 0x1p52) | 1 << 25) * 0x1p-52;
  });
  const Values repeated =
      Spoiled([](auto& u, size_t i) { return i >= 30000 && i < 30008 ? u[i - 12345] : u[i]; });
  const Values outlying = Spoiled([](auto& u, size_t i) { return i == 777 ? 1e-30 : u[i]; });
  const Values linear = Xorshift(163840);
  // Too low and too high by turns, so that the whole sample's mean is right.
  const Values wavering = Spoiled([](auto& u, size_t i) {
    return i / 512 % 2 == 0 ? std::pow(u[i], 1.5) : 1 - std::pow(u[i], 1.5);
  });
  const auto cell = [](double u) { return static_cast<uint64_t>(u * 0x1p52); };
  const auto at = [](uint64_t k) { return core::UniformOfWord(k << 12); };
  // After a heavy word, another is tried if the first is light.
  const Values other = SoundUniforms(kFaultySize, 1);
  const Values heavy = Spoiled(
      [&](auto& u, size_t i) {
        return std::popcount(cell(u[i - 3])) > 30 && std::popcount(cell(u[i])) < 24 ? other[i]
                                                                                    : u[i];
      },
      3);
  // The lowest bit is that of the value before, one time in five.
  const Values low = Spoiled(
      [&](auto& u, size_t i) {
        return other[i] < 0.2 ? at((cell(u[i]) & ~uint64_t{1}) | (cell(u[i - 1]) & 1)) : u[i];
      },
      1);
  const Values far_echo = sticky(2048);
  const Values lagged =
      Spoiled([](auto& u, size_t i) { return std::fmod(1 + u[i - 1279] - u[i - 861], 1); }, 1279);
  // The second of each pair is `make(first, sound value)`.
  const auto paired = [](double (*make)(double, double)) {
    return Spoiled([=](auto& u, size_t i) { return i % 2 == 1 ? make(u[i - 1], u[i]) : u[i]; });
  };
  const Values opposed =
      paired([](double a, double b) { return b < 0.1 ? 1 - a : (b - 0.1) / 0.9; });
  const Values offset = paired([](double a, double b) {
    return std::fmod(a + std::fmod(std::floor(b * 1000) * 0.6180339887, 1), 1);
  });
  const Values flipped = Spoiled([&](auto& u, size_t i) {
    return i % 2 == 1 ? at(cell(u[i - 1]) ^ cell(other[i / 2 % 1000])) : u[i];
  });
  const Values multiplied = paired([](double a, double) { return std::fmod(1234 * a + 0.3, 1); });
  const Values overlapping =
      Spoiled([&](auto&, size_t i) { return other[i / 2 + (i % 2 == 0 ? 12345 : 0)]; });
  EXPECT_GT(ResultOf({wavering}, "mean").p_value, 1e-3);

  const std::vector<Fault> faults = {{"mean", "", tilted},
                                     {"variance", "", narrow},
                                     {"chi_square", "", narrow},
                                     {"kolmogorov_smirnov", "D+", tilted},
                                     {"kolmogorov_smirnov", "D", tilted},
                                     {"anderson_darling", "", narrow, false},
                                     {"extremes", "", outlying},
                                     {"runs_up_down", "", drifting},
                                     {"runs_above_below", "mean", drifting},
                                     {"runs_above_below", "median", drifting},
                                     {"run_lengths", "up", drifting},
                                     {"run_lengths", "down", drifting},
                                     {"run_lengths", "about_mean", drifting},
                                     {"autocorrelation", "lag=7", echoing},
                                     {"serial", "dimension=2", drifting},
                                     {"serial", "dimension=3", summed},
                                     {"serial", "dimension=4", summed},
                                     {"gap", "below=1/8", echoing},
                                     {"poker", "", drifting},
                                     {"birthday_spacings", "dimension=2", minstd},
                                     {"collision", "", full_cycle},
                                     {"maximum_of_t", "", drifting},
                                     {"bit_balance", "", stuck},
                                     {"repeated_block", "", repeated},
                                     {"maurer", "", drifting, false},
                                     {"hamming_weights", "", heavy},
                                     {"low_bits", "bits=1", low},
                                     {"low_bits", "bits=4", low},
                                     {"decimated", "", far_echo},
                                     {"lagged_relation", "x[n-1279]-x[n-861]", lagged},
                                     {"hyperplanes", "dimension=8", minstd},
                                     {"pair_correlation", "", opposed},
                                     {"pair_difference", "difference", offset},
                                     {"pair_difference", "sum", opposed},
                                     {"pair_difference", "xor", flipped},
                                     {"pair_planes", "", multiplied},
                                     {"pair_overlap", "", overlapping},
                                     {"matrix_rank", "side=256", linear},
                                     {"linear_complexity", "length", linear},
                                     {"linear_complexity", "jumps", linear, false},
                                     {"two_level", "mean", wavering, false}};
  std::set<std::string> covered;
  for (const Fault& fault : faults) {
    const Result result = ResultOf({fault.values, 0x1p-52}, fault.test, fault.variant);
    EXPECT_LT(result.p_value, 1e-12) << fault.test << " " << fault.variant;
    // A test with no proof must claim none, however plain the fault.
    EXPECT_TRUE(fault.has_bound ? result.p_bound < 1e-9 : result.p_bound == 1)
        << fault.test << " " << fault.variant << " has the bound " << result.p_bound;
    covered.insert(fault.test);
  }
  EXPECT_EQ(covered.size(), Tests().size());
}

TEST(Power, AFaultAtTheResolutionSurvivesSpreading) {
  const Values even =
      Spoiled([](auto& u, size_t i) { return std::floor(u[i] * 0x1p31) * 0x1p-31; });
  EXPECT_LT(ResultOf({even, 0x1p-32}, "bit_balance").p_bound, 1e-100);
  EXPECT_GT(ResultOf({even, 0x1p-31}, "bit_balance").p_value, 1e-3);
}

}  // namespace
}  // namespace headwater::statistics
