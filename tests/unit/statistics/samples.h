#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "core/statistics/battery.h"
#include "core/streams/seed.h"

namespace headwater::statistics {

// From the default engine; each `number` is a stream of its own.
inline std::vector<double> SoundUniforms(size_t count, uint64_t number = 0) {
  static const core::EnginePtr engine = core::Seed::Make("battery")->engine();
  std::vector<double> values(count);
  engine->At({.stream = number}, core::Path::kVector)->Uniforms(values);
  return values;
}

inline Result ResultOf(const Sample& sample, const std::string& test,
                       const std::string& variant = "", Options options = {}) {
  options.only = {test};
  const auto results = RunBattery(sample, options);
  for (const Result& result : results.value()) {
    if (result.variant == variant) return result;
  }
  ADD_FAILURE() << test << " has no variant " << variant;
  return {};
}

inline double Detail(const Result& result, const std::string& name) {
  const auto found = std::ranges::find(result.details, name, [](auto& pair) { return pair.first; });
  return found == result.details.end() ? NAN : found->second;
}

// From the start of stream 0.
inline std::vector<double> UniformsOf(const core::Engine& engine, size_t count) {
  std::vector<double> values(count);
  engine.At({}, core::Path::kVector)->Uniforms(values);
  return values;
}

}  // namespace headwater::statistics
