// What the monitor is shown of a draw.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/streams/sampler.h"
#include "server/registry/stream.h"

namespace headwater::server {

// Values that are about to be sent.
struct Served {
  const StreamPtr& stream;
  const core::Sampler& sampler;
  const std::shared_ptr<const std::string>& law;  // Its canonical spec.
  core::Range range;
  std::span<const std::byte> values;
};

// The single draw that must give one variate of a draw with columns or keys.
struct Row {
  core::Address address;
  std::string spec;
};

// The same for a draw with columns or keys.
struct ServedRows {
  const StreamPtr& stream;
  const core::Sampler& sampler;  // Of any one row.
  core::Range range;             // With keys, only its number of variates counts.
  bool keyed = false;
  std::span<const std::byte> values;
  absl::FunctionRef<absl::StatusOr<Row>(uint64_t)> row_at;  // Counts from the first of `values`.
};

}  // namespace headwater::server
