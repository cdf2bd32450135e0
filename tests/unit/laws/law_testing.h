// What the tests of laws share.
#pragma once

#include <string>
#include <vector>

#include "core/laws/catalogue.h"
#include "core/streams/sampler.h"

namespace headwater::core {

// Every example of every law in the catalogue.
std::vector<std::string> ExampleSpecs();

EnginePtr SoundEngine();
Sampler SamplerOf(absl::string_view spec, const EnginePtr& engine = SoundEngine(),
                  SamplerOptions options = {});

std::vector<std::byte> DrawBytes(const Sampler& sampler, size_t variates, const Address& from = {},
                                 Path path = Path::kVector);
// Values of any type as doubles, variate after variate.
std::vector<double> DrawReals(const Sampler& sampler, size_t variates, const Address& from = {});
std::vector<int64_t> DrawWholes(const Sampler& sampler, size_t variates);

// A law's values at the given uniforms.
std::vector<double> ValuesAt(const Law& law, const std::vector<double>& uniforms);
int64_t CountAt(const Law& law, double u);

// The message of the refusal, or "accepted".
std::string RefusalOf(absl::string_view spec);

// Pearson's statistic as a normal deviate (Wilson and Hilferty 1931).
double ChiSquareDeviate(const std::vector<double>& counts, const std::vector<double>& chances);

// A sound law passes this many standard deviations with a chance of about 3e-7.
inline constexpr double kSigmas = 5;

// Of coordinates `i` and `j`, in rows of `width`.
double MeanOf(const std::vector<double>& values, size_t width = 1, size_t i = 0);
double CovarianceOf(const std::vector<double>& values, size_t width = 1, size_t i = 0,
                    size_t j = 0);

// Uniforms for choosing parameters: the same on every run.
class ParameterSource {
 public:
  double Uniform() { return UniformOfWord(Mix64(++count_ * 0x9E3779B97F4A7C15)); }
  double PowerOfTen(double low, double high);
  // As likely to be in the middle as far in either tail.
  double TailUniform();

 private:
  uint64_t count_ = 0;
};

}  // namespace headwater::core
