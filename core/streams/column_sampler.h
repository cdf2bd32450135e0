#pragma once

#include <memory>
#include <optional>
#include <string>

#include "core/base/lru_cache.h"
#include "core/streams/row_loader.h"
#include "core/streams/sampler.h"

namespace headwater::core {

// Joins an engine and a law whose parameters come in columns. Rows go by the law's RowLaw where
// that covers them, and otherwise each by a Sampler of its own, so both give the same values.
//
// It serves one thread, and may be kept for any columns of the same names, types and widths.
// Refusals count rows from `first_index`.
class ColumnSampler {
 public:
  // Checks the spec and the first row.
  static absl::StatusOr<std::unique_ptr<ColumnSampler>> Make(EnginePtr engine, Spec spec,
                                                             Columns columns,
                                                             SamplerOptions options = {},
                                                             uint64_t first_index = 0);

  // The first row's, which has the type, shape and cost of every row's.
  const Sampler& form() const { return *form_; }
  const std::shared_ptr<const std::string>& form_text() const { return form_text_; }
  const RowSpecs& specs() const { return specs_; }

  // Refuses the first bad row as its single draw would be refused, with its index.
  absl::Status Check(Columns columns, uint64_t first_index = 0);

  // As Sampler::Fill, with the parameters from `row` on. It refuses a bad row too, but may have
  // read and written the variates before it.
  absl::Status Fill(Generator& generator, const Locations& at, Columns columns, size_t row,
                    std::span<std::byte> out, Path path = Path::kVector);

  // Whether the rows seen so far may take far longer than the engine does.
  bool slow() const { return own_laws_ != 0 || !Advice().empty(); }
  // Empty, or how they could be drawn faster.
  std::string Advice() const;

  // An upper bound on what it holds now, without the engine. It grows with the rows seen.
  size_t MemoryBytes() const;

 private:
  static constexpr size_t kKeptBytes = size_t{8} << 20;

  ColumnSampler(EnginePtr engine, RowSpecs specs, SamplerOptions options)
      : engine_(std::move(engine)), specs_(std::move(specs)), options_(options) {}

  absl::Status FindRowLaw(const Arguments& first, Columns columns);
  absl::StatusOr<Sampler> SamplerOf(const Spec& spec) const;
  absl::StatusOr<Sampler> SamplerOfRow(Columns columns, size_t row, uint64_t first_index);

  // Calls `covered(row, rows)` or `alone(row, sampler)` for each stretch of rows, in order.
  template <typename Covered, typename Alone>
  absl::Status Walk(Columns columns, size_t row, size_t end, uint64_t first_index,
                    const Covered& covered, const Alone& alone);

  EnginePtr engine_;
  RowSpecs specs_;
  SamplerOptions options_;
  std::string name_;
  std::shared_ptr<const std::string> form_text_;
  std::optional<Sampler> form_;
  std::optional<Sampler> for_covered_;
  std::optional<RowLoader> loader_;
  std::unique_ptr<RowLaw> row_law_;
  bool slowed_by_type_ = false;
  LruCache<Sampler> kept_{kKeptBytes};  // By the row's bytes.
  uint64_t own_laws_ = 0;
};

}  // namespace headwater::core
