// Marsaglia and Tsang, "A simple method for generating gamma variables" (2000). The first try takes
// a normal and a uniform from the variate's positions. A shape below 1 takes a third position u,
// and is u^(1 / shape) times a variate of the next shape up.
#include "core/laws/continuous/gamma_rejection.h"

#include <bit>
#include <cmath>
#include <memory>

#include "core/laws/continuous/first_tries.h"
#include "core/laws/continuous/inversion/link.h"
#include "core/laws/continuous/standard.h"
#include "core/laws/side_generator.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

class GammaRejectionLaw final : public Law {
 public:
  GammaRejectionLaw(double shape, double scale)
      : Law({.inputs = shape < 1 ? 3U : 2U, .monotone = false, .lowest = 0}),
        shape_(shape),
        d_((shape < 1 ? shape + 1 : shape) - 1.0 / 3),
        c_(1 / std::sqrt(9 * d_)),
        placement_{.scale = d_ * scale} {}

  void Transform(const Batch& batch) const override {
    const size_t inputs = traits().inputs;
    ProposeFirstTries(batch, inputs, [&](std::span<const double> uniforms, std::span<double> out) {
      StandardNormalQuantiles(uniforms, out, batch.path);
    });
    for (size_t i = 0; i < batch.variates; ++i) {
      const std::span<const double> own = batch.uniforms.subspan(i * inputs, inputs);
      double normal = batch.reals[i];
      if (!Accepts(normal, own[1])) {
        normal = Retry({batch.AddressOf(i), std::bit_cast<uint64_t>(own[0])});
      }
      const double root = 1 + c_ * normal;
      const double value = placement_(root * root * root);
      batch.reals[i] = shape_ < 1 ? value * Exp(Log(own[2]) / shape_) : value;
    }
  }

 private:
  bool Accepts(double normal, double u) const {
    const double square = normal * normal;
    if (u < 1 - 0.0331 * (square * square)) return true;
    const double step = c_ * normal;
    // With v = (1 + step)^3, the paper's 1 - v + log v, in a form that survives huge shapes.
    return step > -1 && Log(u) < 0.5 * square + d_ * Log1pMinusX(step * (3 + step * (3 + step)));
  }

  double Retry(SideGenerator side) const {
    // Each try fails less than once in 20.
    for (int tries = 0; tries < 64; ++tries) {
      const double u = side.Uniform();
      double normal = 0;
      StandardNormalQuantiles({&u, 1}, {&normal, 1}, Path::kScalar);
      if (Accepts(normal, side.Uniform())) return normal;
    }
    return 0;
  }

  double shape_;
  double d_;
  double c_;
  Placement placement_;
};

}  // namespace

LawPtr MakeGammaByRejection(double shape, double scale) {
  return std::make_shared<GammaRejectionLaw>(shape, scale);
}

}  // namespace headwater::core
