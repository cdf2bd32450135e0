#include "core/laws/continuous/continuous_law.h"

#include <algorithm>
#include <cmath>

#include "core/base/status.h"
#include "core/base/text.h"
#include "core/laws/catalogue.h"
#include "core/laws/continuous/inversion/link.h"
#include "core/laws/continuous/point.h"
#include "core/laws/continuous/triangular.h"

namespace headwater::core {

LawTraits ContinuousTraits(double lowest, double highest) {
  return {.bounded = lowest > -kLargestReal && highest < kLargestReal,
          .lowest = lowest,
          .highest = highest};
}

double ContinuousLaw::Quantile(double u) const {
  double x = 0;
  Quantiles({&u, 1}, {&x, 1}, Path::kScalar);
  return x;
}

void ContinuousLaw::Transform(const Batch& batch) const {
  Quantiles(batch.uniforms.first(batch.variates), batch.reals.first(batch.variates), batch.path);
}

absl::StatusOr<ContinuousPtr> ContinuousLaw::Truncate(double low, double high) const {
  if (low >= traits().highest) {
    return Invalid("truncated.low", "must be below the law's upper end (",
                   Shortest(traits().highest), "), or nothing is left; got ", Shortest(low));
  }
  if (high <= traits().lowest) {
    return Invalid("truncated.high", "must be above the law's lower end (",
                   Shortest(traits().lowest), "), or nothing is left; got ", Shortest(high));
  }
  if (high <= low) {
    return Invalid("truncated.high", "must be above low (", Shortest(low), "); got ",
                   Shortest(high));
  }
  return Within(low, high);
}

ContinuousPtr AsContinuous(const Spec& spec, const LawPtr& law) {
  if (IsPoint(law->traits())) return nullptr;
  if (spec.name != "uniform") return std::dynamic_pointer_cast<const ContinuousLaw>(law);
  const Arguments arguments = BindLaw(spec).value();
  return MakeFlatLaw(arguments.Real("low"), arguments.Real("high"), law->traits().highest);
}

}  // namespace headwater::core
