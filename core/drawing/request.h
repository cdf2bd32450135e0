// What to draw, on plain types. proto/mapping makes one from a message.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/drawing/team.h"
#include "core/spec/spec.h"
#include "core/streams/column_sampler.h"
#include "core/streams/keys.h"

namespace headwater::core {

struct NamedList {
  std::string parameter;
  std::span<const double> items;
};

// A law as its caller has it. It is read only if no cache knows its key.
struct LawSource {
  // The text must outlive the source.
  static LawSource OfText(absl::string_view spec) {
    return {"text/" + std::string(spec), [spec] { return ParseSpec("distribution", spec); }};
  }

  // With lists as further arguments. They must outlive the draw, unless `worth_keeping`: that is
  // for a law that takes longer to set up than its lists take to copy and hash.
  static LawSource OfLists(absl::string_view spec, std::vector<NamedList> lists,
                           bool worth_keeping);

  std::string key;  // Empty for a law that is not to be kept.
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

  std::vector<Column> columns = {};  // Each with a row for each variate.
  // With a key, `substream` is mixed into it, and `position` counts from the start of each slot.
  std::vector<KeyPart> key = {};
  uint64_t variates_per_key = 1;
  // Where this request starts within a draw that was split. Refusals count rows from it, and the
  // first key has had first_row % variates_per_key of its variates.
  uint64_t first_row = 0;
  // From an earlier draw of the same engine, law, options and form of columns, to save set-up.
  std::shared_ptr<ColumnSampler> column_sampler = {};
  // Shares the check of the columns, and each part. No value or refusal depends on it.
  std::shared_ptr<const Team> team = {};
};

}  // namespace headwater::core
