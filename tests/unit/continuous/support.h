// Ways to run a law that the tests of continuous laws share.
#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <random>
#include <string>
#include <vector>

#include "core/laws/catalogue.h"
#include "core/streams/sampler.h"
#include "core/streams/seed.h"

namespace headwater::core {

inline LawPtr LawOf(const std::string& spec) {
  const absl::StatusOr<LawPtr> law = MakeLaw(spec);
  EXPECT_TRUE(law.ok()) << spec << ": " << law.status();
  return law.value();
}

inline std::vector<double> ValuesAt(const Law& law, const std::vector<double>& uniforms,
                                    Path path = Path::kVector) {
  const size_t variates = uniforms.size() / law.traits().inputs;
  std::vector<double> values(variates * law.traits().Width());
  law.Transform({.variates = variates, .uniforms = uniforms, .reals = values, .path = path});
  return values;
}

inline double QuantileOf(const std::string& spec, double u) {
  return ValuesAt(*LawOf(spec), {u}).front();
}

inline std::vector<double> Draw(const std::string& spec, size_t count, uint64_t skipped = 0) {
  const Sampler sampler = Sampler::Make(Seed::Make("continuous")->engine(), LawOf(spec)).value();
  std::vector<double> values(count * sampler.width());
  sampler.FillAt({.position = skipped * sampler.positions()},
                 std::as_writable_bytes(std::span(values)));
  return values;
}

inline bool SameBits(const std::vector<double>& a, const std::vector<double>& b) {
  return a.size() == b.size() && std::memcmp(a.data(), b.data(), a.size() * sizeof(double)) == 0;
}

// Runs a check with each instruction set that this processor has.
template <typename Check>
void OnEveryTarget(const Check& check) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

// Seeded test inputs that do not come from the code under test.
class Dice {
 public:
  explicit Dice(uint64_t seed) : words_(seed) {}

  double Between(double low, double high) { return low + (high - low) * UniformOfWord(words_()); }
  double Magnitude(double low, double high) {
    return std::exp(Between(std::log(low), std::log(high)));
  }

  // Increasing: the ends, the centre, and this many from each of the body and the two tails.
  std::vector<double> Uniforms(size_t each) {
    std::vector<double> uniforms = {0x1p-65, 0x1p-53,       0.5 - 0x1p-54,
                                    0.5,     0.5 + 0x1p-53, 1 - 0x1p-53};
    for (size_t i = 0; i < each; ++i) {
      uniforms.push_back(Between(0, 1));
      uniforms.push_back(Magnitude(0x1p-65, 0.5));
      uniforms.push_back(1 - Magnitude(0x1p-53, 0.5));
    }
    std::sort(uniforms.begin(), uniforms.end());
    return uniforms;
  }

 private:
  std::mt19937_64 words_;
};

}  // namespace headwater::core
