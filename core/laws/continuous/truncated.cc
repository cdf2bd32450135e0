// A law cut to an interval, by inversion. Each kind of law knows how to cut itself.
#include "core/base/text.h"
#include "core/laws/continuous/continuous_law.h"
#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/point.h"
#include "core/laws/discrete/truncate.h"

namespace headwater::core {
namespace {

absl::StatusOr<LawPtr> MakeTruncated(const Arguments& arguments) {
  const double low = arguments.Real("low");
  const double high = arguments.Real("high");
  if (high < low) {
    return arguments.Refuse("high", "must not be below low (", Shortest(low), "); got ",
                            Shortest(high));
  }
  const Spec& spec = arguments.Nested("of");
  HW_ASSIGN_OR_RETURN(const LawPtr law, MakeLaw(spec));
  if (const ContinuousPtr continuous = AsContinuous(spec, law)) {
    return continuous->Truncate(low, high);
  }
  // A method that cannot be cut is refused for a point too.
  const LawTraits& traits = law->traits();
  const bool wrong_method = !traits.shape.empty() || (IsPoint(traits) && !traits.monotone);
  if (!wrong_method &&
      (traits.discrete || dynamic_cast<const Truncatable*>(law.get()) != nullptr)) {
    return TruncateDiscrete(law, low, high);
  }
  return arguments.Refuse("of", "must be a scalar law that inverts one uniform; got ",
                          Quoted(ToString(spec)));
}

}  // namespace

LawEntry TruncatedEntry() {
  return {.name = "truncated",
          .family = "Built from others",
          .summary = "A law given that its value lies from low to high, however rare that is",
          .parameters = {NestedSpec("of", "A scalar law by inversion"),
                         Real("low", "Lower end, included").MayBeInfinite().Default("-inf"),
                         Real("high", "Upper end, included").MayBeInfinite().Default("inf")},
          .examples = {"truncated(of=normal,low=10,high=11)",
                       "truncated(of=gamma(shape=2.5),low=1,high=4)",
                       "truncated(of=student_t(df=5),high=-2)",
                       "truncated(of=triangular(low=1,mode=2,high=6),low=1.5,high=5)"},
          .scipy = "for a normal, truncnorm((low - mean) / sd, (high - mean) / sd, mean, sd)",
          .make = MakeTruncated};
}

}  // namespace headwater::core
