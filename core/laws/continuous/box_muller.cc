#include "core/laws/continuous/box_muller.h"

#include <algorithm>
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
    const Placement placement = placement_;
    BoxMullerRun first;
    BoxMullerRun second;
    for (size_t done = 0; done < batch.variates; done += kBoxMullerRun) {
      const size_t count = std::min(kBoxMullerRun, batch.variates - done);
      for (size_t i = 0; i < kBoxMullerRun; ++i) {
        first[i] = i < count ? batch.uniforms[2 * (done + i)] : 0.5;
        second[i] = i < count ? batch.uniforms[2 * (done + i) + 1] : 0.5;
      }
      if (batch.path == Path::kVector) {
        BoxMullerInPlace(first, second);
      } else {
        for (size_t i = 0; i < count; ++i) {
          const double radius = std::sqrt(-2 * Log(first[i]));
          const auto [sine, cosine] = SinCosOfTurns(second[i]);
          first[i] = radius * cosine;
          second[i] = radius * sine;
        }
      }
      for (size_t i = 0; i < count; ++i) {
        batch.reals[(done + i) * width] = placement(first[i]);
        if (width == 2) batch.reals[(done + i) * width + 1] = placement(second[i]);
      }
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
