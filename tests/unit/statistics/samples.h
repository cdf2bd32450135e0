#pragma once

#include <gtest/gtest.h>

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

}  // namespace headwater::statistics
