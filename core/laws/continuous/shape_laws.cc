#include "core/laws/continuous/shape_laws.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <memory>

#include "core/base/once.h"
#include "core/laws/catalogue.h"
#include "core/laws/continuous/point.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

class DirectLaw final : public ContinuousLaw {
 public:
  DirectLaw(ShapeFamily family, const ShapeRow& row, const Placement& support)
      : ContinuousLaw(support.lowest, support.highest), family_(family), row_(row) {}

  void Quantiles(std::span<const double> uniforms, std::span<double> out,
                 Path path) const override {
    ShapeBlock block;
    for (size_t done = 0; done < uniforms.size(); done += block.count) {
      block.count = std::min(ShapeBlock::kMost, uniforms.size() - done);
      for (size_t i = 0; i < block.count; ++i) block.Set(i, row_);
      std::copy_n(&uniforms[done], block.count, block.u.begin());
      DirectQuantiles(family_, block, path);
      std::copy_n(block.values.begin(), block.count, &out[done]);
    }
  }

  double Density(double x) const override { return Tabulated().Density(x); }
  size_t MemoryBytes() const override { return 256 + tabulated_bytes_; }

 private:
  // A cut law is integrated afresh, so it has nothing of the method of the whole.
  absl::StatusOr<ContinuousPtr> Within(double low, double high) const override {
    return Tabulated().Truncate(low, high);
  }

  // Asked for only while a law is being built on this one. Every served shape has one.
  const SmoothLaw& Tabulated() const {
    made_.Call([this] {
      tabulated_ = SmoothLaw::Make({ShapeOf(family_, row_), LinkOf(family_, row_)}).value();
      tabulated_bytes_ = tabulated_->MemoryBytes();
    });
    return *tabulated_;
  }

  ShapeFamily family_;
  ShapeRow row_;
  mutable Once made_;
  mutable std::shared_ptr<const SmoothLaw> tabulated_;
  mutable std::atomic<size_t> tabulated_bytes_ = 0;
};

}  // namespace

Parameter InversionMethodParameter() {
  return Choice("method", "With a table for each shape, or with none", {"inversion", "direct"});
}

bool IsDirect(const Arguments& arguments) { return arguments.Choice("method") == "direct"; }

Shape ShapeOf(ShapeFamily family, const ShapeRow& row) {
  if (family == ShapeFamily::kGamma || family == ShapeFamily::kLogGamma) {
    return LogGammaShape(row.a);
  }
  return family == ShapeFamily::kStudent ? LogitBetaShape(0.5 * row.a, 0.5 * row.a)
                                         : LogitBetaShape(row.a, row.b);
}

Link LinkOf(ShapeFamily family, const ShapeRow& row) {
  switch (family) {
    case ShapeFamily::kGamma:
      return {.curve = Curve::kExp, .placement = PlacementOf(family, row)};
    case ShapeFamily::kLogGamma:
      return {.placement = {.location = Log(row.a)}};
    case ShapeFamily::kBeta:
      return {.curve = Curve::kLogistic,
              .offset = LogOfRatio(row.a, row.b),
              .placement = PlacementOf(family, row)};
    case ShapeFamily::kFisher:
      return {.curve = Curve::kExp, .placement = {.lowest = 0}};
    case ShapeFamily::kStudent:
      // t = sqrt(df) sinh(z / 2), where z is the logit of a beta(df / 2, df / 2) (Cacoullos 1965).
      return {.curve = Curve::kSinh, .slope = 0.5, .placement = {.scale = std::sqrt(row.a)}};
  }
  return {};
}

absl::StatusOr<LawPtr> MakeShapeLaw(ShapeFamily family, const ShapeRow& row, bool direct) {
  if (row.scale == 0) return MakePoint(row.low);
  if (std::isinf(row.a)) return MakeLaw("normal");
  const Link link = LinkOf(family, row);
  if (direct) return std::make_shared<DirectLaw>(family, row, link.placement);
  return SmoothLaw::Make({ShapeOf(family, row), link});
}

}  // namespace headwater::core
