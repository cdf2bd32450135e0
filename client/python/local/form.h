#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/streams/column_sampler.h"

namespace headwater::python {

// The parameters of one call, as the bits of doubles or of int64s.
struct Numbers {
  bool operator==(const Numbers&) const = default;

  std::array<uint64_t, 4> bits = {};
};

// For each of those that is an array, its items; otherwise null.
using Arrays = std::array<const std::byte*, 4>;

// A law of one number, set up for calls that differ only in their parameters' values. The readers
// of a seed share it, and the GIL keeps them apart.
class Form {
 public:
  // `columns` name the parameters and their types. Null unless the first numbers give such a law.
  static std::shared_ptr<Form> Make(core::EnginePtr engine, const std::string& spec,
                                    std::vector<core::Column> columns, const Numbers& first);

  core::ValueType type() const { return type_; }
  uint64_t cost() const { return cost_; }

  // As Sampler::Fill. False, with nothing read, if the numbers are refused.
  bool Fill(const Numbers& numbers, core::Generator& generator, const core::Address& at,
            std::span<std::byte> out);

  // Takes a row of the arrays for each of `count` values. False if one is refused, or if they are
  // slow to draw, which may need a warning.
  bool TakeRows(const Numbers& numbers, const Arrays& arrays, size_t count);
  // Draws those rows. It refuses only an array that has changed since.
  absl::Status FillRows(core::Generator& generator, const core::Address& at,
                        std::span<std::byte> out) {
    return by_row_->Fill(generator, at, rows_, 0, out);
  }

  // The law of the last call of Fill, and of one of the rows taken.
  std::string Spec() const;
  std::string SpecOfRow(size_t row) const;

  // An upper bound on what it keeps alive. It grows with the numbers seen.
  size_t MemoryBytes() const;

 private:
  bool Fix();

  core::EnginePtr engine_;
  std::string spec_;
  core::ValueType type_ = core::ValueType::kFloat64;
  uint64_t cost_ = 1;
  Numbers last_;
  uint32_t repeats_ = 0;
  std::vector<core::Column> columns_;  // Of one row, which is last_.
  std::vector<core::Column> rows_;     // Those last taken.
  std::vector<uint64_t> repeated_;     // Their numbers that were no arrays, once for each row.
  std::unique_ptr<core::ColumnSampler> by_row_;
  // For numbers that come again and again, a law of their own is quicker.
  Numbers fixed_numbers_;
  std::optional<core::Sampler> fixed_;
};

}  // namespace headwater::python
