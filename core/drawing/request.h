// What to draw, on plain types. proto/mapping makes one from a message.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "absl/status/statusor.h"
#include "core/spec/spec.h"
#include "core/streams/sampler.h"

namespace headwater::core {

// A law as its caller has it. It is read only if no cache knows its key.
struct LawSource {
  // The text must outlive the source.
  static LawSource OfText(absl::string_view spec) {
    return {"text/" + std::string(spec), [spec] { return ParseSpec("distribution", spec); }};
  }

  std::string key;
  std::function<absl::StatusOr<Spec>()> read;
};

struct DrawRequest {
  LawSource law = LawSource::OfText("uniform");
  SamplerOptions options = {};
  uint64_t substream = 0;
  uint64_t position = 0;
  uint64_t first_variate = 0;  // Variates to skip after `position`.
  uint64_t count = 0;
  bool count_in_values = false;  // And not in variates.
};

}  // namespace headwater::core
