#include "core/laws/continuous/affine.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/base/text.h"
#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/point.h"
#include "core/laws/continuous/triangular.h"

namespace headwater::core {
namespace {

double Opposite(double u) { return std::min(1 - u, 1 - 0x1p-53); }

std::vector<double> Opposites(std::span<const double> uniforms) {
  std::vector<double> opposites(uniforms.size());
  std::ranges::transform(uniforms, opposites.begin(), Opposite);
  return opposites;
}

Placement PlacementOver(const LawTraits& law, double shift, double scale) {
  const Placement free{.location = shift + 0.0, .scale = scale};
  const double one = Shifted(free, law.lowest);
  const double other = Shifted(free, law.highest);
  return {free.location, scale, std::min(one, other), std::max(one, other)};
}

class AffineLaw final : public ContinuousLaw {
 public:
  AffineLaw(ContinuousPtr law, const Placement& placement)
      : ContinuousLaw(placement.lowest, placement.highest),
        law_(std::move(law)),
        placement_(placement.WithoutNegativeZeros()) {}

  void Quantiles(std::span<const double> uniforms, std::span<double> out,
                 Path path) const override {
    if (placement_.scale < 0) {
      law_->Quantiles(Opposites(uniforms), out, path);
    } else {
      law_->Quantiles(uniforms, out, path);
    }
    ShiftInPlace(placement_, out, path);
  }

  double Density(double x) const override {
    if (x < traits().lowest || x > traits().highest) return 0;
    const double inner = std::clamp(Unshifted(x), law_->traits().lowest, law_->traits().highest);
    return law_->Density(inner) / std::abs(placement_.scale);
  }

  size_t MemoryBytes() const override { return 256 + law_->MemoryBytes(); }

 private:
  double Unshifted(double x) const { return (x - placement_.location) / placement_.scale; }

  absl::StatusOr<ContinuousPtr> Within(double low, double high) const override {
    Placement cut = placement_;
    cut.lowest = std::max(low, cut.lowest);
    cut.highest = std::min(high, cut.highest);
    double from = Unshifted(CutsBelow(traits(), low) ? low : -kUnbounded);
    double to = Unshifted(CutsAbove(traits(), high) ? high : kUnbounded);
    if (cut.scale < 0) std::swap(from, to);
    if (from == to && std::isfinite(from)) return MakeFlatLaw(cut.lowest, cut.highest);
    absl::StatusOr<ContinuousPtr> inner = law_->Truncate(from, to);
    if (inner.ok()) return std::make_shared<AffineLaw>(*std::move(inner), cut);
    // The inner refusal would name the wrong end of a mirrored law.
    return Invalid(low > Quantile(0.5) ? "truncated.low" : "truncated.high",
                   "is so far out that double precision cannot tell the values apart");
  }

  ContinuousPtr law_;
  Placement placement_;
};

// For a law that has no density to offer: a mixture, a sum, data, or a method other than inversion.
class AffineOfAnyLaw final : public Law {
 public:
  AffineOfAnyLaw(LawPtr law, const Placement& placement)
      : Law(TraitsWithin(law->traits(), placement)), law_(std::move(law)), placement_(placement) {}

  void Transform(const Batch& batch) const override {
    Batch inner = batch;
    std::vector<double> opposites;
    if (placement_.scale < 0 && traits().monotone) {
      opposites = Opposites(batch.uniforms.first(batch.variates * traits().inputs));
      inner.uniforms = opposites;
    }
    law_->Transform(inner);
    ShiftInPlace(placement_, batch.reals.first(batch.variates), batch.path);
  }

  LawPtr OnUniforms() const override {
    LawPtr inverted = law_->OnUniforms();
    return inverted ? std::make_shared<AffineOfAnyLaw>(std::move(inverted), placement_) : nullptr;
  }

  size_t MemoryBytes() const override { return 256 + law_->MemoryBytes(); }

 private:
  static LawTraits TraitsWithin(LawTraits traits, const Placement& placement) {
    traits.lowest = placement.lowest;
    traits.highest = placement.highest;
    return traits;
  }

  LawPtr law_;
  Placement placement_;
};

// The ends of a bounded law must stay finite. Other tails saturate.
double FarthestEnd(const LawTraits& law) {
  return law.bounded ? std::max(-law.lowest, law.highest) : 0;
}

class AffineRows final : public RowLaw {
 public:
  AffineRows(LawPtr law, size_t shift, std::optional<size_t> scale)
      : law_(std::move(law)), shift_(shift), scale_(scale) {}

  size_t Covered(const Rows& rows) override {
    const double* shifts = rows.reals[shift_];
    const double* scales = ScalesOf(rows);
    const double farthest = FarthestEnd(law_->traits());
    size_t i = 0;
    while (i < rows.count && std::abs(shifts[i]) + farthest * std::abs(scales[i]) <= kLargestReal) {
      ++i;
    }
    return i;
  }

  void Transform(const Rows& rows, const Batch& batch) override {
    const double* shifts = rows.reals[shift_];
    const double* scales = ScalesOf(rows);
    const std::span<double> values = batch.reals.first(batch.variates);
    for (size_t i = 0; i < values.size(); ++i) {
      uniforms_[i] = scales[i] < 0 ? Opposite(batch.uniforms[i]) : batch.uniforms[i];
    }
    Batch inner = batch;
    inner.uniforms = {uniforms_.data(), values.size()};
    law_->Transform(inner);
    for (size_t i = 0; i < values.size(); ++i) {
      values[i] = Shifted({shifts[i], scales[i]}, scales[i] == 0 ? 0 : values[i]);
    }
  }

 private:
  const double* ScalesOf(const Rows& rows) const {
    return scale_ ? rows.reals[*scale_] : ones_.data();
  }

  LawPtr law_;
  size_t shift_;
  std::optional<size_t> scale_;
  std::vector<double> ones_ = std::vector<double>(Rows::kMostRows, 1);
  std::vector<double> uniforms_ = std::vector<double>(Rows::kMostRows);
};

absl::StatusOr<LawPtr> LawToShift(const Arguments& arguments) {
  const Spec& spec = arguments.Nested("of");
  HW_ASSIGN_OR_RETURN(const LawPtr law, MakeLaw(spec));
  const LawTraits& traits = law->traits();
  if (traits.type != ValueType::kFloat64 || !traits.shape.empty() ||
      (traits.discrete && !IsPoint(traits)) || traits.highest > kLargestReal) {
    return arguments.Refuse("of", "must be a continuous scalar law with finite values; got ",
                            Quoted(ToString(spec)));
  }
  const ContinuousPtr continuous = AsContinuous(spec, law);
  return continuous ? continuous : law;
}

absl::StatusOr<LawPtr> MakeAffineOfSpec(const Arguments& arguments) {
  HW_ASSIGN_OR_RETURN(const LawPtr law, LawToShift(arguments));
  const LawTraits& traits = law->traits();
  const double shift = arguments.Real("shift");
  const double scale = arguments.Real("scale");
  HW_RETURN_IF_ERROR(
      CheckNoOverflow(arguments, "scale", std::abs(shift) + FarthestEnd(traits) * std::abs(scale)));
  if (auto continuous = std::dynamic_pointer_cast<const ContinuousLaw>(law)) {
    return MakeAffine(std::move(continuous), shift, scale);
  }
  if (scale == 0) return MakePoint(shift, traits);
  const Placement placement = PlacementOver(traits, shift, scale);
  if (IsPoint(traits)) return MakePoint(placement.lowest, traits);
  return std::make_shared<AffineOfAnyLaw>(law, placement);
}

absl::StatusOr<std::unique_ptr<RowLaw>> VaryAffine(const Arguments& arguments,
                                                   const Varying& varying) {
  HW_ASSIGN_OR_RETURN(const LawPtr law, LawToShift(arguments));
  const LawTraits& traits = law->traits();
  if (varying[0] || traits.input != Input::kUniforms || traits.inputs != 1 || !traits.monotone) {
    return nullptr;
  }
  return MakeAffineRows(law, 1, 2);
}

}  // namespace

LawPtr MakeAffine(ContinuousPtr law, double shift, double scale) {
  if (scale == 0) return MakePoint(shift);
  if (shift == 0 && scale == 1) return law;
  const Placement placement = PlacementOver(law->traits(), shift, scale);
  return std::make_shared<AffineLaw>(std::move(law), placement);
}

std::unique_ptr<RowLaw> MakeAffineRows(LawPtr law, size_t shift, std::optional<size_t> scale) {
  return std::make_unique<AffineRows>(std::move(law), shift, scale);
}

LawEntry AffineEntry() {
  return {.name = "affine",
          .family = "Built from others",
          .summary = "shift + scale times a continuous law",
          .parameters = {NestedSpec("of", "A continuous scalar law"),
                         Real("shift", "Added last").Default("0"),
                         Real("scale", "Factor; below 0 it mirrors the law").Default("1")},
          .positions = "as its law",
          .examples = {"affine(of=gamma(shape=2.5),shift=10,scale=3)",
                       "affine(of=gumbel,shift=1,scale=-2)",
                       "affine(of=empirical(sample=[1,2,7]),shift=1,scale=-2)"},
          .scipy = "the law's loc=shift and scale=scale",
          .make = MakeAffineOfSpec,
          .vary = VaryAffine};
}

}  // namespace headwater::core
