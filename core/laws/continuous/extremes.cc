// The generalised extreme-value and Pareto laws: a Gumbel and an exponential variate, bent.
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/laws/continuous/affine.h"
#include "core/laws/continuous/bend.h"
#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/parameterless.h"
#include "core/laws/continuous/point.h"
#include "core/laws/continuous/standard.h"
#include "core/laws/continuous/triangular.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

class BentLaw final : public ContinuousLaw {
 public:
  BentLaw(ContinuousPtr law, const Bend& bend)
      : ContinuousLaw(bend.placement.lowest, bend.placement.highest),
        law_(std::move(law)),
        bend_{bend.shape, bend.placement.WithoutNegativeZeros()} {}

  void Quantiles(std::span<const double> uniforms, std::span<double> out,
                 Path path) const override {
    law_->Quantiles(uniforms, out, path);
    bend_.ApplyInPlace(out, path);
  }

  double Density(double x) const override {
    if (x < traits().lowest || x > traits().highest) return 0;
    // At an end of the support g may be infinite, so the density is taken just inside.
    const double inside = std::max(Strain(x), -1 + 0x1p-50);
    const double g = std::clamp(inside == Strain(x) ? Unbent(x) : Log1p(inside) / bend_.shape,
                                law_->traits().lowest, law_->traits().highest);
    return law_->Density(g) / (1 + inside) / bend_.placement.scale;
  }

  size_t MemoryBytes() const override { return 256 + law_->MemoryBytes(); }

 private:
  // e^(shape g) - 1.
  double Strain(double x) const {
    if (std::abs(bend_.shape) < Bend::kStraight) return 0;
    return bend_.shape * ((x - bend_.placement.location) / bend_.placement.scale);
  }

  // The g of an x, which is infinite beyond the support.
  double Unbent(double x) const {
    const double distance = x - bend_.placement.location;
    const double strain = Strain(x);
    if (strain == 0) return distance / bend_.placement.scale;
    if (strain < kUnbounded) return Log1p(std::max(strain, -1.0)) / bend_.shape;
    return (Log(std::abs(bend_.shape)) + LogOfRatio(std::abs(distance), bend_.placement.scale)) /
           bend_.shape;
  }

  absl::StatusOr<ContinuousPtr> Within(double low, double high) const override {
    Bend cut = bend_;
    cut.placement.lowest = std::max(low, traits().lowest);
    cut.placement.highest = std::min(high, traits().highest);
    const double from = CutsBelow(traits(), low) ? Unbent(low) : -kUnbounded;
    const double to = CutsAbove(traits(), high) ? Unbent(high) : kUnbounded;
    if (from == to && std::isfinite(from)) {
      return MakeFlatLaw(cut.placement.lowest, cut.placement.highest);
    }
    HW_ASSIGN_OR_RETURN(ContinuousPtr inner, law_->Truncate(from, to));
    return std::make_shared<BentLaw>(std::move(inner), cut);
  }

  ContinuousPtr law_;
  Bend bend_;
};

class BentRows final : public RowLaw {
 public:
  explicit BentRows(ContinuousPtr law) : law_(std::move(law)) {}

  void Transform(const Rows& rows, const Batch& batch) override {
    law_->Transform(batch);
    BendRows(rows.reals[0], rows.reals[1], rows.reals[2], batch.reals.first(batch.variates),
             batch.path);
  }

 private:
  ContinuousPtr law_;
};

LawPtr MakeBent(const ContinuousPtr& law, const Arguments& arguments) {
  const double shape = arguments.Real("shape");
  const double location = arguments.Real("location");
  const double scale = arguments.Real("scale");
  if (scale == 0) return MakePoint(location);
  Bend bend{shape, {location, scale}};
  const double end = bend.placement.Clamp(location - scale * (1 / shape));
  if (shape >= Bend::kStraight) bend.placement.lowest = end;
  if (shape <= -Bend::kStraight) bend.placement.highest = end;
  if (law->traits().lowest == 0) bend.placement.lowest = location;
  return std::make_shared<BentLaw>(law, bend);
}

LawEntry WithBend(const ContinuousPtr& (*law)(), absl::string_view location, LawEntry entry) {
  entry.family = kContinuousFamily;
  entry.parameters = {Real("shape", "Above 0 a heavy tail; below 0 an upper end")
                          .AtLeast(-kLargestShape)
                          .AtMost(kLargestShape),
                      Real("location", location).Default("0"), ScaleOrZeroParameter("Scale")};
  entry.make = [law](const Arguments& arguments) { return MakeBent(law(), arguments); };
  entry.vary = [law](const Arguments&, const Varying&) -> std::unique_ptr<RowLaw> {
    return std::make_unique<BentRows>(law());
  };
  return entry;
}

}  // namespace

std::vector<LawEntry> ExtremeEntries() {
  return {WithBend(PlainGumbel, "Location",
                   {.name = "gev",
                    .summary = "The generalised extreme-value law of maxima; gumbel at shape 0",
                    .examples = {"gev(shape=0.2,location=1,scale=2)", "gev(shape=-0.3)"},
                    .scipy = "genextreme(-shape, location, scale)",
                    .r = "evd::rgev(size, location, scale, shape)"}),
          WithBend(PlainExponential, "Lower end",
                   {.name = "gpd",
                    .summary = "The generalised Pareto law of excesses; exponential at shape 0",
                    .examples = {"gpd(shape=0.2,location=1,scale=2)", "gpd(shape=-0.3)"},
                    .numpy = "for a shape above 0, location + scale / shape * pareto(1 / shape)",
                    .scipy = "genpareto(shape, location, scale)",
                    .r = "evd::rgpd(size, location, scale, shape)"})};
}

}  // namespace headwater::core
