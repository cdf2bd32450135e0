#pragma once

#include <gmock/gmock.h>

#include <cmath>
#include <string>
#include <vector>

#include "core/fitting/fit.h"
#include "core/laws/catalogue.h"
#include "core/streams/seed.h"

namespace headwater::fitting {

using Values = std::vector<double>;

// From the default engine; each `number` is a stream of its own.
inline Values Drawn(absl::string_view spec, size_t count, uint64_t number = 0) {
  static const core::EnginePtr engine = core::Seed::Make("fitting")->engine();
  Values uniforms(count);
  engine->At({.stream = number}, core::Path::kVector)->Uniforms(uniforms);
  core::LawPtr law = core::MakeLaw(spec).value();
  if (core::LawPtr inverted = law->OnUniforms()) law = inverted;
  Values values(count);
  std::vector<int64_t> counts(count);
  law->Transform({.variates = count, .uniforms = uniforms, .reals = values, .integers = counts});
  return law->traits().type == core::ValueType::kFloat64 ? values
                                                         : Values(counts.begin(), counts.end());
}

inline Values RoundedTo(double parts, Values values) {
  for (double& value : values) value = std::round(value * parts) / parts;
  return values;
}

inline Fit FitOf(const Values& values, const std::string& law) {
  return FitSample(values, {.only = {law}}).value().fits.at(0);
}

}  // namespace headwater::fitting
