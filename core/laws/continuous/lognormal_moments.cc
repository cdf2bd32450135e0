#include "core/laws/continuous/lognormal_moments.h"

#include <cmath>
#include <utility>

#include "core/laws/continuous/parameterless.h"
#include "core/laws/continuous/placed_rows.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

// mean e^(s z - s^2 / 2), where s^2 = log(1 + (sd / mean)^2).
Link LinkOfMoments(double mean, double sd) {
  const double ratio = sd / mean;
  const double variance = ratio < 1e100 ? Log1p(ratio * ratio) : 2 * LogOfRatio(sd, mean);
  return {.curve = Curve::kExp,
          .slope = std::sqrt(variance),
          .offset = -0.5 * variance,
          .placement = {.scale = mean, .lowest = 0}};
}

class LognormalMomentRows final : public RowLaw {
 public:
  void Transform(const Rows& rows, const Batch& batch) override {
    ExpLinkColumns links;
    for (size_t i = 0; i < batch.variates; ++i) {
      links.Set(i, LinkOfMoments(rows.reals[2][i], rows.reals[3][i]));
    }
    PlainNormal().Transform(batch);
    links.ApplyInPlace(batch.reals.first(batch.variates), batch.path);
  }

  bool SharesSupport() const override { return true; }
};

}  // namespace

absl::StatusOr<LawPtr> MakeLognormalOfMoments(const Arguments& arguments) {
  if (!arguments.Has("mean") || !arguments.Has("sd") || arguments.Real("meanlog") != 0 ||
      arguments.Real("sdlog") != 1) {
    return arguments.Refuse(arguments.Has("mean") ? "mean" : "sd",
                            "give both mean and sd, which are the values' own, or else meanlog ",
                            "and sdlog, which are their logarithm's, but no mix of the two");
  }
  return MakeExpLinked(PlainNormal(), LinkOfMoments(arguments.Real("mean"), arguments.Real("sd")));
}

MakeRowLaw VaryLognormal(MakeRowLaw by_logarithm) {
  return [by_logarithm = std::move(by_logarithm)](
             const Arguments& arguments,
             const Varying& varying) -> absl::StatusOr<std::unique_ptr<RowLaw>> {
    if (!HasLognormalMoments(arguments)) return by_logarithm(arguments, varying);
    if (varying[0] || varying[1]) return nullptr;
    return std::make_unique<LognormalMomentRows>();
  };
}

}  // namespace headwater::core
