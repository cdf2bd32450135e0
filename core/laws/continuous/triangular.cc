// The triangular law by inversion. Its ends may be raised, which covers a cut triangle and a flat
// density too.
#include "core/laws/continuous/triangular.h"

#include <algorithm>
#include <cmath>

#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/inversion/quantile_table.h"
#include "core/laws/continuous/point.h"
#include "core/laws/continuous/triangular_kernel.h"

namespace headwater::core {
namespace {

// A density that is linear from each end up to a height of 1 at the peak. Lengths are halved, so
// that they are finite between any two doubles.
struct Gable {
  double HalfRange() const { return 0.5 * high - 0.5 * low; }
  double ShareBetween(double from, double to) const {
    return (0.5 * to - 0.5 * from) / HalfRange();
  }
  double MeanHeight() const {
    return 0.5 * (ShareBetween(low, peak) * (low_height + 1) +
                  ShareBetween(peak, high) * (high_height + 1));
  }

  double Height(double x) const {
    if (x == peak) return 1;
    const double end = x < peak ? low : high;
    const double end_height = x < peak ? low_height : high_height;
    return end_height + (1 - end_height) * ((0.5 * x - 0.5 * end) / (0.5 * peak - 0.5 * end));
  }

  double Quantile(Tail tail) const {
    if (tail.upper) {
      return -Gable{-high, -peak, -low, high_height, low_height}.Quantile({false, tail.mass});
    }
    // The length under a line that holds an area, by the quadratic formula that does not cancel.
    const auto length = [](double area, double height, double rise, double run) {
      return 2 * area / (height + std::sqrt(height * height + 2 * rise * (area / run)));
    };
    const double rising = ShareBetween(low, peak);
    const double area = tail.mass * MeanHeight();
    const double past_peak = area - 0.5 * rising * (low_height + 1);
    const double share =
        past_peak <= 0 ? length(area, low_height, 1 - low_height, rising)
                       : rising + length(past_peak, 1, high_height - 1, ShareBetween(peak, high));
    return low + (2 * share) * HalfRange();
  }

  double low = 0;
  double peak = 0;
  double high = 0;
  double low_height = 0;
  double high_height = 0;
};

class GableLaw final : public ContinuousLaw {
 public:
  GableLaw(const Gable& gable, double highest)
      : ContinuousLaw(gable.low, std::min(gable.high, highest)),
        gable_(gable),
        area_over_two_(gable.MeanHeight() * gable.HalfRange()),
        // Only the piece with the peak needs a check, and it must fail unless the bend is unseen.
        table_([gable](Tail tail) { return gable.Quantile(tail); },
               [](double size) { return kTriangularError * size; }) {}

  void Quantiles(std::span<const double> uniforms, std::span<double> out,
                 Path path) const override {
    const Placement support{.lowest = traits().lowest, .highest = traits().highest};
    // Between neighbouring subnormals the halved range may be 0, and its shares undefined.
    if (!(area_over_two_ > 0)) return std::fill(out.begin(), out.end(), support.lowest);
    table_.Evaluate(uniforms, support.WithoutNegativeZeros(), out, path);
  }

  double Density(double x) const override {
    return x < gable_.low || x > gable_.high ? 0 : 0.5 * gable_.Height(x) / area_over_two_;
  }

  size_t MemoryBytes() const override { return QuantileTable::kMemoryBytes; }

 private:
  absl::StatusOr<ContinuousPtr> Within(double low, double high) const override {
    low = std::max(low, traits().lowest);
    high = std::min(high, traits().highest);
    const double peak = std::clamp(gable_.peak, low, high);
    const auto height = [&](double x) {
      return gable_.Height(peak) > 0 ? gable_.Height(x) / gable_.Height(peak) : 1;
    };
    return std::make_shared<GableLaw>(Gable{low, peak, high, height(low), height(high)}, high);
  }

  Gable gable_;
  double area_over_two_;
  QuantileTable table_;
};

// A value is that of its piece of the row's table, and a law that gives one value fits only that.
class TriangularRows final : public RowLaw {
 public:
  size_t Covered(const Rows& rows) override {
    for (size_t i = 0; i < rows.count; ++i) {
      const Gable gable = GableAt(rows, i);
      if (gable.peak < gable.low || gable.peak > gable.high ||
          !std::isfinite(gable.high - gable.low))
        return i;
    }
    return rows.count;
  }

  void Transform(const Rows& rows, const Batch& batch) override {
    const bool in_lanes = batch.path == Path::kVector && batch.variates > 1;
    if (in_lanes) {
      TriangularQuantiles(rows.reals[0], rows.reals[1], rows.reals[2],
                          batch.uniforms.first(batch.variates), batch.reals.data());
    }
    for (size_t i = 0; i < batch.variates; ++i) {
      if (in_lanes && !std::isnan(batch.reals[i])) continue;
      const Gable gable = GableAt(rows, i);
      batch.reals[i] = gable.low == gable.high
                           ? gable.low
                           : GableLaw(gable, gable.high).Quantile(batch.uniforms[i]);
    }
  }

 private:
  static Gable GableAt(const Rows& rows, size_t i) {
    return {rows.reals[0][i], rows.reals[1][i], rows.reals[2][i]};
  }
};

absl::StatusOr<LawPtr> MakeTriangular(const Arguments& arguments) {
  HW_RETURN_IF_ERROR(CheckThreePoints(arguments));
  const Gable gable{arguments.Real("low"), arguments.Real("mode"), arguments.Real("high")};
  if (gable.low == gable.high) return MakePoint(gable.low);
  return std::make_shared<GableLaw>(gable, gable.high);
}

}  // namespace

ContinuousPtr MakeFlatLaw(double low, double high, double highest) {
  return std::make_shared<GableLaw>(Gable{low, low, high, 1, 1}, highest);
}

LawEntry TriangularEntry() {
  return {.name = "triangular",
          .family = kContinuousFamily,
          .summary = "A density that rises in a line from low to the mode, and falls to high",
          .parameters = ThreePointParameters(),
          .examples = {"triangular(low=1,mode=2,high=6)"},
          .numpy = "triangular(low, mode, high)",
          .scipy = "triang((mode - low) / (high - low), low, high - low)",
          .make = MakeTriangular,
          .vary = [](const Arguments&, const Varying&) -> std::unique_ptr<RowLaw> {
            return std::make_unique<TriangularRows>();
          }};
}

}  // namespace headwater::core
