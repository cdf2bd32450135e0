#include "core/laws/continuous/point.h"

#include <algorithm>
#include <memory>

#include "core/laws/discrete/truncate.h"

namespace headwater::core {
namespace {

class PointLaw final : public Law, public Truncatable {
 public:
  PointLaw(double value, const LawTraits& usual)
      : Law({.input = usual.input,
             .inputs = usual.inputs,
             .shape = usual.shape,
             .monotone = usual.monotone,
             .bounded = true,
             .discrete = true,
             .lowest = value,
             .highest = value}) {}

  void Transform(const Batch& batch) const override {
    std::ranges::fill(batch.reals.first(batch.variates * traits().Width()), traits().lowest);
  }

  LawPtr OnUniforms() const override {
    if (traits().input != Input::kWords) return nullptr;
    LawTraits usual = traits();
    usual.input = Input::kUniforms;
    return MakePoint(usual.lowest, usual);
  }

  LawPtr Truncate(double low, double high) const override {
    const double value = traits().lowest;
    return low <= value && value <= high ? MakePoint(value) : nullptr;
  }
};

}  // namespace

LawPtr MakePoint(double value, const LawTraits& usual) {
  return std::make_shared<PointLaw>(value + 0.0, usual);
}

}  // namespace headwater::core
