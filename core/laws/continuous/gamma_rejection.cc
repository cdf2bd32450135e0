// Marsaglia and Tsang, "A simple method for generating gamma variables" (2000). The first try takes
// a normal and a uniform from the variate's positions. A shape below 1 takes a third position u,
// and is u^(1 / shape) times a variate of the next shape up.
#include "core/laws/continuous/gamma_rejection.h"

#include <bit>
#include <cmath>
#include <memory>
#include <vector>

#include "core/laws/continuous/inversion/link.h"
#include "core/laws/continuous/point.h"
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
        scale_(scale) {}

  void Transform(const Batch& batch) const override { TransformAtScales(nullptr, batch); }

  // With a scale for each variate, or else this law's own.
  void TransformAtScales(const double* scales, const Batch& batch) const {
    const size_t inputs = traits().inputs;
    const std::span<double> values = batch.reals.first(batch.variates);
    std::vector<double> column(batch.variates);
    const auto read_column = [&](size_t input) {
      for (size_t i = 0; i < column.size(); ++i) column[i] = batch.uniforms[i * inputs + input];
    };

    read_column(0);
    StandardNormalQuantiles(column, values, batch.path);
    // Listed first, since a branch on the squeeze would often be mispredicted.
    std::vector<uint32_t> doubtful(values.size());
    size_t doubts = 0;
    for (size_t i = 0; i < values.size(); ++i) {
      doubtful[doubts] = static_cast<uint32_t>(i);
      doubts += Squeezes(values[i], batch.uniforms[i * inputs + 1]) ? 0 : 1;
    }
    for (const size_t i : std::span(doubtful).first(doubts)) {
      if (Accepts(values[i], batch.uniforms[i * inputs + 1])) continue;
      values[i] = Retry({batch.AddressOf(i), std::bit_cast<uint64_t>(column[i])});
    }
    for (size_t i = 0; i < values.size(); ++i) {
      const double root = 1 + c_ * values[i];
      values[i] =
          Placement{.scale = d_ * (scales != nullptr ? scales[i] : scale_)}(root * root * root);
    }
    if (shape_ >= 1) return;

    read_column(2);
    LogInPlace(column, batch.path);
    // The power is taken in two halves, since alone it may underflow where the product does not.
    for (double& logarithm : column) logarithm /= 2 * shape_;
    ExpInPlace(column, batch.path);
    for (size_t i = 0; i < values.size(); ++i) values[i] = values[i] * column[i] * column[i];
  }

 private:
  static bool Squeezes(double normal, double u) {
    return u < 1 - 0.0331 * ((normal * normal) * (normal * normal));
  }

  bool Accepts(double normal, double u) const {
    if (Squeezes(normal, u)) return true;
    const double square = normal * normal;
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
  double scale_;
};

class GammaRejectionRows final : public RowLaw {
 public:
  explicit GammaRejectionRows(double shape) : law_(shape, 1) {}

  // A larger scale may be refused.
  size_t Covered(const Rows& rows) override {
    size_t i = 0;
    while (i < rows.count && rows.reals[1][i] < 1e290) ++i;
    return i;
  }

  void Transform(const Rows& rows, const Batch& batch) override {
    law_.TransformAtScales(rows.reals[1], batch);
  }

  bool SharesSupport() const override { return true; }

 private:
  GammaRejectionLaw law_;
};

}  // namespace

LawPtr MakeGammaByRejection(double shape, double scale) {
  LawPtr law = std::make_shared<GammaRejectionLaw>(shape, scale);
  return shape == 0 || scale == 0 ? MakePoint(0, law->traits()) : law;
}

std::unique_ptr<RowLaw> VaryScaleByRejection(double shape) {
  return shape == 0 ? nullptr : std::make_unique<GammaRejectionRows>(shape);
}

}  // namespace headwater::core
