#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "core/laws/law.h"
#include "core/spec/spec.h"

namespace headwater::core {

// One parameter's value for each variate. It does not own them.
struct Column {
  size_t rows() const { return bytes.size() / (sizeof(double) * width); }
  const double* reals() const { return reinterpret_cast<const double*>(bytes.data()); }
  const int64_t* integers() const { return reinterpret_cast<const int64_t*>(bytes.data()); }
  std::span<const std::byte> Row(size_t row) const {
    return bytes.subspan(row * width * sizeof(double), width * sizeof(double));
  }

  std::string parameter;                 // "mean", or "of.mean" for the law inside another.
  ValueType type = ValueType::kFloat64;  // Or kInt64.
  uint32_t width = 1;                    // Numbers in a row, for a parameter that is a list.
  std::span<const std::byte> bytes;      // Aligned for the type.
};

using Columns = std::span<const Column>;

}  // namespace headwater::core
