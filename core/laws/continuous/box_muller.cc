#include "core/laws/continuous/box_muller.h"

#include <cmath>
#include <memory>

#include "core/math/elementary.h"

namespace headwater::core {
namespace {

class BoxMullerLaw final : public Law {
 public:
  // Mirrored uniforms give the same cosine, not an opposite one, so this is not monotone.
  BoxMullerLaw(const Placement& placement, bool pair)
      : Law({.inputs = 2,
             .shape = pair ? std::vector<uint32_t>{2} : std::vector<uint32_t>{},
             .monotone = false}),
        placement_(placement) {}

  void Transform(const Batch& batch) const override {
    const size_t width = traits().Width();
    size_t i = batch.path == Path::kVector ? BoxMullerInLanes(placement_, width == 2, batch) : 0;
    for (; i < batch.variates; ++i) {
      const double radius = std::sqrt(-2 * Log(batch.uniforms[2 * i]));
      const auto [sine, cosine] = SinCosOfTurns(batch.uniforms[2 * i + 1]);
      batch.reals[i * width] = placement_(radius * cosine);
      if (width == 2) batch.reals[i * width + 1] = placement_(radius * sine);
    }
  }

 private:
  Placement placement_;
};

}  // namespace

LawPtr MakeBoxMuller(const Placement& placement, bool pair) {
  return std::make_shared<BoxMullerLaw>(placement, pair);
}

}  // namespace headwater::core
