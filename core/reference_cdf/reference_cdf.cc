#include "core/reference_cdf/reference_cdf.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "core/laws/catalogue.h"
#include "core/laws/continuous/point.h"
#include "core/reference_cdf/cells.h"
#include "core/reference_cdf/model.h"

namespace headwater::core {
namespace reference {

Tails Model::Before(Wide x) const {
  return x <= low ? Tails{0, 1} : At(std::nextafter(x, -kEndless));
}

bool Model::Reaches(Wide a, Wide b) const {
  a = std::max(a, low);
  b = std::min(b, high);
  if (a > b) return false;
  return reaches ? reaches(a, b) : !whole || std::ceil(a) <= b;
}

absl::StatusOr<Model> MakeModel(const Spec& spec) {
  // A point is where the law has rounded it to: any other double would be an impossible value.
  if (const absl::StatusOr<LawPtr> law = MakeLaw(spec); law.ok() && IsPoint((*law)->traits())) {
    const double x = (*law)->traits().lowest;
    return Model{
        .low = x, .high = x, .discrete = true, .whole = x == std::floor(x) && std::abs(x) < 0x1p31};
  }
  return FamilyModel(spec);
}

absl::StatusOr<Model> FamilyModel(const Spec& spec) {
  HW_ASSIGN_OR_RETURN(const Arguments arguments, BindLaw(spec));
  for (const auto family :
       {ContinuousModels, MappedModels, SkewedModels, NoncentralModels, ArrivalModels,
        DiscreteModels, LongCountModels, TableModels, CompositeModels}) {
    for (const NamedModel& named : family()) {
      if (named.law == spec.name) return named.make(arguments);
    }
  }
  return absl::UnimplementedError(
      absl::StrCat(spec.name, spec.name == "bits"
                                  ? ": its range is the engine's; name it with integers(low,high)"
                                  : ": is a vector, so only each coordinate has a CDF"));
}

namespace {

// Turns cells into uniforms, and remembers the probabilities of a discrete law's recent values.
class Transformer {
 public:
  Transformer(const Model& model, uint64_t key, size_t count)
      : model_(model), key_(key), known_(model.discrete ? std::min<size_t>(count, 1021) : 0) {}

  double Next(const Cell& cell) {
    constexpr double kLeast = std::numeric_limits<double>::min();
    within_ = UniformOfWord(Mix64(++key_ * 0x9E3779B97F4A7C15));
    if (std::isnan(cell.high)) return kLeast;
    const Span span = known_.empty() ? Measure(cell) : Recall(cell);
    return std::clamp(span.below + within_ * span.mass, kLeast, 1 - 0x1p-53);
  }

  // Of the uniform `u` that Next has just given for this cell.
  double LogOdds(const Cell& cell, double u) const {
    constexpr double kMost = 1e290;  // So that sums stay finite.
    if (std::isnan(cell.high)) return -kMost;
    if (u > 1e-4 && u < 1 - 1e-4) return std::log(u / (1 - u));
    const LogTails from = LogTailsAt(model_, cell.low);
    const LogTails to = LogTailsAt(model_, cell.high);
    const auto between = [&](double a, double b) {
      return LogSum(a + std::log1p(-within_), b + std::log(within_));
    };
    return std::clamp(between(from.lower, to.lower) - between(from.upper, to.upper), -kMost, kMost);
  }

 private:
  struct Span {
    Wide high = std::numeric_limits<Wide>::quiet_NaN();
    double below = 0;
    double mass = 0;
  };

  Span Measure(const Cell& cell) const {
    const Tails from = model_.At(cell.low);
    return {cell.high, static_cast<double>(from.lower),
            static_cast<double>(Between(from, model_.At(cell.high)))};
  }

  Span Recall(const Cell& cell) {
    const uint64_t hash = Mix64(std::bit_cast<uint64_t>(static_cast<double>(cell.high)));
    Span& slot = known_[hash % known_.size()];
    if (slot.high != cell.high) slot = Measure(cell);
    return slot;
  }

  const Model& model_;
  uint64_t key_;
  double within_ = 0;
  std::vector<Span> known_;
};

template <typename Value>
void TransformEach(const Model& model, std::span<const std::byte> values, size_t stride,
                   const Rounding& rounding, uint64_t key, std::span<double> uniforms,
                   std::span<double> log_odds = {}) {
  Transformer transformer(model, key, uniforms.size());
  const Lumps lumps(model, rounding.float32);
  for (size_t i = 0; i < uniforms.size(); ++i) {
    Value value{};
    std::memcpy(&value, &values[i * stride * sizeof value], sizeof value);
    if constexpr (std::is_integral_v<Value>) {
      const auto whole = static_cast<Wide>(value);
      uniforms[i] = transformer.Next({whole - 1, whole});
    } else {
      const Cell cell = lumps.Widen(RoundingCell(value, rounding));
      uniforms[i] = transformer.Next(cell);
      if (!log_odds.empty()) log_odds[i] = transformer.LogOdds(cell, uniforms[i]);
    }
  }
}

}  // namespace
}  // namespace reference

using reference::Model;

absl::StatusOr<ReferenceCdf> ReferenceCdf::Make(const Spec& spec) {
  // Only to refuse what a draw would refuse.
  HW_RETURN_IF_ERROR(MakeLaw(spec).status());
  HW_ASSIGN_OR_RETURN(Model model, reference::MakeModel(spec));
  return ReferenceCdf(std::make_shared<Model>(std::move(model)));
}

absl::StatusOr<ReferenceCdf> ReferenceCdf::Make(absl::string_view spec_text) {
  HW_ASSIGN_OR_RETURN(const Spec spec, ParseSpec("distribution", spec_text));
  return Make(spec);
}

absl::StatusOr<ReferenceCdf> ReferenceCdf::MakeMarginal(const Spec& spec, size_t coordinate) {
  HW_ASSIGN_OR_RETURN(const LawPtr law, MakeLaw(spec));
  if (!law->traits().shape.empty() && coordinate >= law->traits().Width()) {
    return Invalid("coordinate", "must be below ", law->traits().Width(), "; got ", coordinate);
  }
  HW_ASSIGN_OR_RETURN(Model model, reference::MarginalModel(spec, coordinate));
  return ReferenceCdf(std::make_shared<Model>(std::move(model)));
}

ReferenceCdf ReferenceCdf::EvenIntegers(uint64_t low, uint64_t high) {
  return ReferenceCdf(std::make_shared<Model>(
      reference::EvenModel(static_cast<reference::Wide>(low), static_cast<reference::Wide>(high))));
}

double ReferenceCdf::Below(double x) const { return static_cast<double>(model_->Before(x).lower); }
double ReferenceCdf::AtMost(double x) const { return static_cast<double>(model_->At(x).lower); }
double ReferenceCdf::Above(double x) const { return static_cast<double>(model_->At(x).upper); }

double ReferenceCdf::LogAtMost(double x) const { return LogTailsAt(*model_, x).lower; }
double ReferenceCdf::LogAbove(double x) const { return LogTailsAt(*model_, x).upper; }

Support ReferenceCdf::support() const {
  return {static_cast<double>(model_->low), static_cast<double>(model_->high), model_->discrete};
}

bool ReferenceCdf::Allows(double x, const Rounding& rounding) const {
  if (!std::isfinite(x)) return false;
  const reference::Cell cell = reference::RoundingCell(x, rounding);
  if (cell.high < model_->low || cell.low >= model_->high) return false;
  const reference::Wide slack = reference::kGapSlack * std::abs(x);
  if (model_->reaches && !model_->Reaches(cell.low - slack, cell.high + slack)) return false;
  if (!model_->discrete) return true;
  if (model_->whole && std::floor(cell.high) <= cell.low) return false;
  const reference::Tails from = model_->At(cell.low);
  const reference::Tails to = model_->At(cell.high);
  if (Between(from, to) > 0) return true;
  // A probability may be lost beside its tail, or below the smallest double, and still not be 0.
  return model_->whole && (model_->high - model_->low > 1e6 ||
                           std::min(to.lower, from.upper) < 1e10 * model_->absolute_error);
}

void ReferenceCdf::ToUniforms(std::span<const double> values, const Rounding& rounding,
                              uint64_t key, std::span<double> uniforms,
                              std::span<double> log_odds) const {
  reference::TransformEach<double>(*model_, std::as_bytes(values), 1, rounding, key,
                                   uniforms.first(values.size()), log_odds);
}

void ReferenceCdf::ToUniforms(std::span<const std::byte> values, ValueType type, uint64_t key,
                              std::span<double> uniforms, size_t stride) const {
  using reference::TransformEach;
  switch (type) {
    case ValueType::kFloat64:
      return TransformEach<double>(*model_, values, stride, {}, key, uniforms);
    case ValueType::kFloat32:
      return TransformEach<float>(*model_, values, stride, {.float32 = true}, key, uniforms);
    case ValueType::kInt64:
      return TransformEach<int64_t>(*model_, values, stride, {}, key, uniforms);
    case ValueType::kUint64:
      return TransformEach<uint64_t>(*model_, values, stride, {}, key, uniforms);
  }
}

}  // namespace headwater::core
