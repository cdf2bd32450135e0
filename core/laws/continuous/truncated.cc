// A law cut to an interval, by inversion. Each kind of law knows how to cut itself.
#include <memory>
#include <set>
#include <utility>

#include "core/base/text.h"
#include "core/laws/continuous/continuous_law.h"
#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/point.h"
#include "core/laws/discrete/truncate.h"

namespace headwater::core {
namespace {

// The bits of even one value depend on the integral of the whole cut density, which is nearly all
// of the law's set-up. So each row is left to a law of its own, and this only notices that they are
// many.
class TruncatedRows final : public RowLaw {
 public:
  size_t Covered(const Rows& rows) override {
    ++rows_;
    if (seen_.size() <= kFewCuts) seen_.emplace(rows.reals[1][0], rows.reals[2][0]);
    return 0;
  }
  void Transform(const Rows& /*rows*/, const Batch& /*batch*/) override {}
  bool SharesSupport() const override { return true; }

  std::string Advice() const override {
    if (rows_ < kManyRows || seen_.size() <= kFewCuts) return {};
    return "truncated sets up a law for each different low and high, which is thousands of times "
           "slower than a draw; round the bounds to 100 different pairs or fewer";
  }

 private:
  static constexpr size_t kFewCuts = 100;  // About as many laws as a draw keeps.
  static constexpr size_t kManyRows = 2000;

  size_t rows_ = 0;
  std::set<std::pair<double, double>> seen_;
};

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
          .make = MakeTruncated,
          .vary = [](const Arguments&, const Varying&) -> std::unique_ptr<RowLaw> {
            return std::make_unique<TruncatedRows>();
          }};
}

}  // namespace headwater::core
