#include "core/laws/continuous/lognormal_moments.h"

#include <cmath>
#include <utility>

#include "core/laws/continuous/parameterless.h"
#include "core/laws/continuous/placed_rows.h"

namespace headwater::core {
namespace {

Link LinkWithMean(double mean) {
  return {.curve = Curve::kExp, .placement = {.scale = mean, .lowest = 0}};
}

// mean e^(s z - s^2 / 2), where s^2 = log(1 + (sd / mean)^2).
Link LinkOfMoments(double mean, double sd) {
  const double ratio = sd / mean;
  const double variance = ratio < 1e100 ? Log1p(ratio * ratio) : 2 * LogOfRatio(sd, mean);
  Link link = LinkWithMean(mean);
  link.slope = std::sqrt(variance);
  link.offset = -0.5 * variance;
  return link;
}

class LognormalMomentRows final : public RowLaw {
 public:
  // As ExpLinkedRows, but with one logarithm for each row.
  void Transform(const Rows& rows, const Batch& batch) override {
    const std::span<double> values = batch.reals.first(batch.variates);
    const double* means = rows.reals[2];
    const double* sds = rows.reals[3];
    PlainNormal().Transform(batch);
    for (size_t i = 0; i < values.size(); ++i) {
      values[i] = LinkOfMoments(means[i], sds[i]).HalfAt(values[i]);
    }
    ExpInPlace(values, batch.path);
    for (size_t i = 0; i < values.size(); ++i) values[i] = LinkWithMean(means[i]).OfRoot(values[i]);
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
