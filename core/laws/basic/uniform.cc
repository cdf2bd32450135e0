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

class UniformRows final : public RowLaw {
 public:
  size_t Covered(const Rows& rows) override {
    size_t i = 0;
    while (i < rows.count && rows.reals[0][i] <= rows.reals[1][i]) ++i;
    return i;
  }

  void Transform(const Rows& rows, const Batch& batch) override {
    const double* lows = rows.reals[0];
    const double* highs = rows.reals[1];
    if (batch.path == Path::kVector) {
      return StretchEach(lows, highs, batch.uniforms.first(batch.variates), batch.reals.data());
    }
    for (size_t i = 0; i < batch.variates; ++i) {
      batch.reals[i] = Stretch(lows[i], highs[i])(batch.uniforms[i]);
    }
  }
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
          .make = MakeUniform,
          .vary = [](const Arguments&, const Varying&) -> std::unique_ptr<RowLaw> {
            return std::make_unique<UniformRows>();
          }};
}

}  // namespace headwater::core
