// Columns for the laws of the gamma and beta families.
#pragma once

#include <algorithm>
#include <memory>
#include <string>

#include "core/laws/continuous/shape_laws.h"
#include "core/laws/row_law.h"

namespace headwater::core {

// Fills blocks of one family by one method. Serves one thread.
class ShapeInverter {
 public:
  static std::unique_ptr<ShapeInverter> Make(ShapeFamily family, bool direct);
  virtual ~ShapeInverter() = default;

  virtual void Quantiles(ShapeBlock& block, Path path) = 0;

  // While Counts, it wants to be shown the rows to come, for the sake of Advice.
  virtual bool Counts() const { return false; }
  virtual void Count(const ShapeRow& /*row*/) {}
  virtual std::string Advice() const { return {}; }

  virtual size_t RememberedBytes() const { return 0; }
};

using ShapeRowOf = ShapeRow (*)(const Rows& rows, size_t i);
using RowKeepsRules = bool (*)(const Rows& rows, size_t i);

inline bool AnyRow(const Rows& /*rows*/, size_t /*i*/) { return true; }

template <ShapeRowOf kRowOf, RowKeepsRules kKeepsRules>
class ShapeRows final : public RowLaw {
 public:
  ShapeRows(ShapeFamily family, bool direct, bool shares_support)
      : inverter_(ShapeInverter::Make(family, direct)), shares_support_(shares_support) {}

  size_t Covered(const Rows& rows) override {
    size_t covered = 0;
    while (covered < rows.count && kKeepsRules(rows, covered)) ++covered;
    for (size_t i = 0; i < covered && inverter_->Counts(); ++i) inverter_->Count(kRowOf(rows, i));
    return covered;
  }

  void Transform(const Rows& rows, const Batch& batch) override {
    ShapeBlock block;
    for (size_t done = 0; done < batch.variates; done += block.count) {
      block.count = std::min(ShapeBlock::kMost, batch.variates - done);
      for (size_t i = 0; i < block.count; ++i) {
        block.Set(i, kRowOf(rows, done + i));
        block.u[i] = batch.uniforms[done + i];
      }
      inverter_->Quantiles(block, batch.path);
      std::copy_n(block.values.begin(), block.count, &batch.reals[done]);
    }
  }

  bool SharesSupport() const override { return shares_support_; }
  std::string Advice() const override { return inverter_->Advice(); }
  size_t RememberedBytes() const override { return inverter_->RememberedBytes(); }

 private:
  std::unique_ptr<ShapeInverter> inverter_;
  bool shares_support_;
};

// For a law whose rows all have one support.
template <ShapeRowOf kRowOf, RowKeepsRules kKeepsRules = AnyRow>
MakeRowLaw VaryShapes(ShapeFamily family) {
  return [family](const Arguments& arguments, const Varying&) -> std::unique_ptr<RowLaw> {
    return std::make_unique<ShapeRows<kRowOf, kKeepsRules>>(family, IsDirect(arguments), true);
  };
}

}  // namespace headwater::core
