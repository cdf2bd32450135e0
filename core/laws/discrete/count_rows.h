// Draws a law of counts by rows: by a shortcut, and from the row's table where that is in doubt.
#pragma once

#include <memory>

#include "core/base/interrupt.h"
#include "core/laws/discrete/count_search.h"
#include "core/laws/row_law.h"

namespace headwater::core {

class CountRows : public RowLaw {
 public:
  // Writes each row's count or kUnsettled, and says whether every row is settled.
  virtual bool Settle(const Rows& rows, const Batch& batch) const = 0;

  void Transform(const Rows& rows, const Batch& batch) final {
    if (Settle(rows, batch)) return;
    for (size_t i = 0; i < batch.variates; ++i) {
      if (batch.integers[i] == kUnsettled) batch.integers[i] = Exact(rows, i, batch.uniforms[i]);
    }
  }

 private:
  virtual int64_t Exact(const Rows& rows, size_t row, double u) const = 0;
};

// `Row` has Settle(rows, row, u) and Exact(rows, row, u). It may have Allows(rows, row) for a rule
// between parameters, and SettleMany(rows, uniforms, out) in vector code.
template <typename Row>
class CountRowsOf : public CountRows {
 public:
  size_t Covered(const Rows& rows) override {
    if constexpr (requires { &Row::Allows; }) {
      for (size_t i = 0; i < rows.count; ++i) {
        if (!Row::Allows(rows, i)) return i;
      }
    }
    return rows.count;
  }

  bool Settle(const Rows& rows, const Batch& batch) const override {
    if constexpr (requires { &Row::SettleMany; }) {
      if (batch.path == Path::kVector && batch.variates >= kFewestForVectors) {
        return Row::SettleMany(rows, batch.uniforms.first(batch.variates), batch.integers.data());
      }
    }
    bool settled = true;
    for (size_t i = 0; i < batch.variates; ++i) {
      PollEvery<32>(i);
      batch.integers[i] = Row::Settle(rows, i, batch.uniforms[i]);
      settled &= batch.integers[i] != kUnsettled;
    }
    return settled;
  }

 private:
  static constexpr size_t kFewestForVectors = 8;

  int64_t Exact(const Rows& rows, size_t row, double u) const override {
    return Row::Exact(rows, row, u);
  }
};

template <typename Row>
absl::StatusOr<std::unique_ptr<RowLaw>> VaryCounts(const Arguments&, const Varying&) {
  return std::make_unique<CountRowsOf<Row>>();
}

}  // namespace headwater::core
