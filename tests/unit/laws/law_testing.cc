#include "tests/unit/laws/law_testing.h"

#include <cmath>
#include <numeric>

#include "core/streams/seed.h"

namespace headwater::core {
namespace {

template <typename Stored, typename Wanted>
std::vector<Wanted> Unpacked(const std::vector<std::byte>& bytes) {
  const auto* first = reinterpret_cast<const Stored*>(bytes.data());
  return std::vector<Wanted>(first, first + bytes.size() / sizeof(Stored));
}

}  // namespace

std::vector<std::string> ExampleSpecs() {
  std::vector<std::string> specs;
  for (const LawEntry& entry : Laws()) {
    for (const absl::string_view example : entry.examples) specs.emplace_back(example);
  }
  return specs;
}

EnginePtr SoundEngine() { return Seed::Make("laws").value().engine(); }

Sampler SamplerOf(absl::string_view spec, const EnginePtr& engine, SamplerOptions options) {
  return Sampler::Make(engine, MakeLaw(spec).value(), options).value();
}

std::vector<std::byte> DrawBytes(const Sampler& sampler, size_t variates, const Address& from,
                                 Path path) {
  std::vector<std::byte> bytes(variates * sampler.variate_bytes());
  sampler.FillAt(from, bytes, path);
  return bytes;
}

std::vector<double> DrawReals(const Sampler& sampler, size_t variates, const Address& from) {
  const std::vector<std::byte> bytes = DrawBytes(sampler, variates, from);
  if (sampler.type() == ValueType::kFloat32) return Unpacked<float, double>(bytes);
  if (sampler.type() == ValueType::kInt64) return Unpacked<int64_t, double>(bytes);
  if (sampler.type() == ValueType::kUint64) return Unpacked<uint64_t, double>(bytes);
  return Unpacked<double, double>(bytes);
}

std::vector<int64_t> DrawWholes(const Sampler& sampler, size_t variates) {
  return Unpacked<int64_t, int64_t>(DrawBytes(sampler, variates));
}

std::vector<double> ValuesAt(const Law& law, const std::vector<double>& uniforms) {
  const size_t variates = uniforms.size() / law.traits().inputs;
  std::vector<double> reals(variates * law.traits().Width());
  std::vector<int64_t> integers(reals.size());
  law.Transform({.variates = variates, .uniforms = uniforms, .reals = reals, .integers = integers});
  if (law.traits().type == ValueType::kInt64) reals.assign(integers.begin(), integers.end());
  return reals;
}

int64_t CountAt(const Law& law, double u) {
  int64_t count = 0;
  law.Transform({.variates = 1, .uniforms = {&u, 1}, .integers = {&count, 1}});
  return count;
}

std::string RefusalOf(absl::string_view spec) {
  const absl::StatusOr<LawPtr> law = MakeLaw(spec);
  return law.ok() ? "accepted" : std::string(law.status().message());
}

double ChiSquareDeviate(const std::vector<double>& counts, const std::vector<double>& chances) {
  const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
  double statistic = 0;
  double df = -1;
  for (size_t i = 0; i < counts.size(); ++i) {
    const double expected = total * chances[i];
    if (counts[i] == 0 && expected < 1e-6) continue;
    if (!(expected > 0)) return INFINITY;
    statistic += (counts[i] - expected) * (counts[i] - expected) / expected;
    ++df;
  }
  if (df == 0) return statistic;  // One cell, which must have all of the chance.
  return (std::cbrt(statistic / df) - 1 + 2 / (9 * df)) / std::sqrt(2 / (9 * df));
}

double MeanOf(const std::vector<double>& values, size_t width, size_t i) {
  double sum = 0;
  double count = 0;
  for (size_t row = 0; row < values.size(); row += width, ++count)
    sum += values[row + i] - values[i];
  return values[i] + sum / count;
}

double CovarianceOf(const std::vector<double>& values, size_t width, size_t i, size_t j) {
  const double left = MeanOf(values, width, i);
  const double right = MeanOf(values, width, j);
  double sum = 0;
  double count = 0;
  for (size_t row = 0; row < values.size(); row += width, ++count) {
    sum += (values[row + i] - left) * (values[row + j] - right);
  }
  return sum / count;
}

double ParameterSource::PowerOfTen(double low, double high) {
  return std::pow(10, low + (high - low) * Uniform());
}

double ParameterSource::TailUniform() {
  const double choice = Uniform();
  if (choice < 1.0 / 3) return Uniform();
  return choice < 2.0 / 3 ? PowerOfTen(-19, 0) : 1 - PowerOfTen(-15.9, 0);
}

}  // namespace headwater::core
