#include "core/laws/composite/piecewise_uniform.h"

#include <algorithm>
#include <memory>

#include "core/base/interrupt.h"
#include "core/laws/discrete/step_index.h"
#include "core/laws/discrete/truncate.h"

namespace headwater::core {
namespace {

class PiecewiseUniformLaw final : public Law, public Truncatable {
 public:
  PiecewiseUniformLaw(std::vector<double> knots, std::vector<double> weights, bool discrete)
      : Law({.bounded = true,
             .discrete = discrete,
             .lowest = knots.front(),
             .highest = knots.back()}),
        knots_(std::move(knots)),
        weights_(std::move(weights)),
        steps_(Accumulate(weights_).after) {}

  void Transform(const Batch& batch) const override {
    for (size_t i = 0; i < batch.variates; ++i) {
      const double u = batch.uniforms[i];
      const size_t piece = batch.path == Path::kScalar ? steps_.Find(u) : steps_.FindByGuide(u);
      const double below = piece == 0 ? 0 : steps_.threshold(piece - 1);
      const double share = (u - below) / (steps_.threshold(piece) - below);
      const double left = knots_[piece];
      const double right = knots_[piece + 1];
      batch.reals[i] = share == 1 ? right : std::min(left + (right - left) * share, right);
    }
  }

  LawPtr Truncate(double low, double high) const override {
    if (low > high) return nullptr;
    std::vector<double> knots = knots_;
    for (double& knot : knots) knot = std::clamp(knot, low, high);
    std::vector<double> weights = weights_;
    for (size_t i = 0; i < weights.size(); ++i) {
      PollEvery<kPassStride>(i);
      const double width = knots_[i + 1] - knots_[i];
      if (width > 0) {
        weights[i] *= knots[i] == knots[i + 1] ? 0 : (knots[i + 1] - knots[i]) / width;
      } else if (knots[i] != knots_[i]) {
        weights[i] = 0;
      }
    }
    if (std::ranges::max(weights) == 0) return nullptr;
    return MakePiecewiseUniform(std::move(knots), std::move(weights));
  }

  size_t MemoryBytes() const override {
    return 256 + steps_.MemoryBytes() + 8 * (knots_.capacity() + weights_.capacity());
  }

 private:
  std::vector<double> knots_;
  std::vector<double> weights_;
  StepIndex steps_;
};

}  // namespace

LawPtr MakePiecewiseUniform(std::vector<double> knots, std::vector<double> weights) {
  // Empty pieces at either end are no part of the support.
  while (weights.back() == 0) {
    weights.pop_back();
    knots.pop_back();
  }
  const auto empty =
      std::ranges::find_if(weights, [](double w) { return w > 0; }) - weights.begin();
  weights.erase(weights.begin(), weights.begin() + empty);
  knots.erase(knots.begin(), knots.begin() + empty);
  bool discrete = true;
  for (size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] > 0 && knots[i] < knots[i + 1]) discrete = false;
  }
  return std::make_shared<PiecewiseUniformLaw>(std::move(knots), Rescaled(std::move(weights)),
                                               discrete);
}

}  // namespace headwater::core
