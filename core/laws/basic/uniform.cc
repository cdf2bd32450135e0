// The uniform law. On 0 to 1 it is the engine's own uniform, whatever its convention.
#include <algorithm>
#include <memory>

#include "core/base/text.h"
#include "core/laws/basic/entries.h"
#include "core/laws/basic/stretch.h"
#include "core/laws/continuous/point.h"

namespace headwater::core {
namespace {

class UniformLaw final : public Law {
 public:
  explicit UniformLaw(const Stretch& stretch)
      : Law({.input = Input::kServedUniforms,
             .bounded = true,
             .lowest = stretch(0),
             .highest = stretch.below_top}),
        stretch_(stretch) {}

  void Transform(const Batch& batch) const override {
    const std::span<const double> uniforms = batch.uniforms.first(batch.variates);
    if (stretch_.start == 0 && stretch_.top == 1) {
      if (uniforms.data() != batch.reals.data()) std::ranges::copy(uniforms, batch.reals.begin());
    } else if (batch.path == Path::kScalar) {
      std::transform(uniforms.begin(), uniforms.end(), batch.reals.begin(), stretch_);
    } else {
      StretchAll(stretch_, uniforms, batch.reals.data());
    }
  }

 private:
  Stretch stretch_;
};

absl::StatusOr<LawPtr> MakeUniform(const Arguments& arguments) {
  const double low = arguments.Real("low");
  const double high = arguments.Real("high");
  if (high < low) {
    return arguments.Refuse("high", "must be at least low (", Shortest(low), "); got ",
                            Shortest(high));
  }
  if (high == low) return MakePoint(low, {.input = Input::kServedUniforms});
  return std::make_shared<UniformLaw>(Stretch(low, high));
}

}  // namespace

LawEntry UniformEntry() {
  return {.name = "uniform",
          .family = "Basic",
          .summary = "Uniform on an interval; by default the engine's own uniform",
          .parameters =
              {Real("low", "Lower end").Default("0"),
               Real("high", "Upper end, which is not reached unless it equals low").Default("1")},
          .examples = {"uniform", "uniform(low=-1.5,high=3)"},
          .numpy = "uniform(low, high)",
          .scipy = "uniform(low, high - low)",
          .r = "runif(size, low, high)",
          .make = MakeUniform};
}

}  // namespace headwater::core
