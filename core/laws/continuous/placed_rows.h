// Columns for laws that are one standard law under a map that each row chooses.
#pragma once

#include <array>
#include <memory>

#include "absl/strings/string_view.h"
#include "core/laws/continuous/inversion/smooth_law.h"
#include "core/laws/continuous/placement_columns.h"
#include "core/laws/row_law.h"

namespace headwater::core {

// The names of a law's parameters. It has a scale or a rate, which is 1 / scale.
struct PlacingNames {
  absl::string_view location = {};
  absl::string_view scale = {};
  absl::string_view rate = {};
};

// For a law whose values are, to the bit, location + scale * (its value at location 0 and scale 1).
// It must accept every location and scale up to 1e280 in size, beyond which a row is left to a law
// of its own. So is every row, if another parameter varies.
MakeRowLaw VaryPlacement(PlacingNames names);

// A law of two parameters that is a link of a standard law, as ExpLinkColumns holds them.
using ExpLinkOf = Link (*)(double first, double second);

// A slope or a scale of 0 makes a point.
LawPtr MakeExpLinked(const SmoothLaw& standard, const Link& link);

template <ExpLinkOf kLinkOf>
class ExpLinkedRows final : public RowLaw {
 public:
  ExpLinkedRows(const SmoothLaw& standard, bool shares_support)
      : standard_(standard), shares_support_(shares_support) {}

  // The steepest slopes come from shapes that may be refused.
  size_t Covered(const Rows& rows) override {
    std::array<double, Rows::kMostRows> slopes;
    for (size_t i = 0; i < rows.count; ++i) slopes[i] = LinkAt(rows, i).slope;
    return RowsPlacedWithin({slopes.data(), slopes.data()}, rows.count, 1e298);
  }

  void Transform(const Rows& rows, const Batch& batch) override {
    ExpLinkColumns links;
    for (size_t i = 0; i < batch.variates; ++i) links.Set(i, LinkAt(rows, i));
    standard_.Transform(batch);
    links.ApplyInPlace(batch.reals.first(batch.variates), batch.path);
  }

  bool SharesSupport() const override { return shares_support_; }

 private:
  static Link LinkAt(const Rows& rows, size_t i) {
    return kLinkOf(rows.reals[0][i], rows.reals[1][i]);
  }

  const SmoothLaw& standard_;
  bool shares_support_;
};

// `standard` gives a law that is kept for the life of the program.
template <ExpLinkOf kLinkOf>
MakeRowLaw VaryExpLink(const SmoothLaw& (*standard)()) {
  return [standard](const Arguments&, const Varying&) -> std::unique_ptr<RowLaw> {
    const bool starts_at_zero = kLinkOf(1, 1).placement.lowest == 0;
    return std::make_unique<ExpLinkedRows<kLinkOf>>(standard(), starts_at_zero);
  };
}

}  // namespace headwater::core
