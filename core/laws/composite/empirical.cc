// Laws from data: Law, "Simulation Modeling and Analysis", section 6.2.4.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/interrupt.h"
#include "core/base/text.h"
#include "core/laws/composite/entries.h"
#include "core/laws/composite/piecewise_uniform.h"
#include "core/laws/discrete/outcomes.h"
#include "core/laws/discrete/weights.h"

namespace headwater::core {
namespace {

// A table that was added up in float32 still counts as ending at 1.
constexpr double kCdfEndTolerance = 1e-5;

// Bounded, so that the distance between two points is finite.
Parameter DataPoints(absl::string_view name, absl::string_view description) {
  return Reals(name, description).AtLeast(-1e300).AtMost(1e300).Optional();
}

bool Resamples(const Arguments& arguments) { return arguments.Choice("method") == "resample"; }

LawPtr Resampled(const std::vector<double>& points, const std::vector<double>& weights) {
  std::vector<Outcome> outcomes(points.size());
  for (size_t i = 0; i < points.size(); ++i) outcomes[i] = {points[i], weights[i]};
  return MakeInvertedOutcomes(std::move(outcomes), ValueType::kFloat64);
}

LawPtr FromSample(const Arguments& arguments) {
  std::vector<double> sample = arguments.Reals("sample");
  std::vector<double> weights(sample.size(), 1);
  if (Resamples(arguments) || sample.size() == 1) return Resampled(sample, weights);
  // Stable, as 0 and -0 are equal yet differ.
  Pacer pacer(kPassStride);
  std::ranges::stable_sort(sample, [&pacer](double left, double right) {
    pacer.Count();
    return left < right;
  });
  weights.pop_back();
  return MakePiecewiseUniform(std::move(sample), std::move(weights));
}

absl::StatusOr<LawPtr> FromHistogram(const Arguments& arguments) {
  if (Resamples(arguments)) {
    return arguments.Refuse("method", "must be interpolate for a histogram, which has no ",
                            "observations to resample");
  }
  std::vector<double> edges = arguments.Reals("edges");
  HW_RETURN_IF_ERROR(CheckListRises(arguments, "edges", edges, true));
  HW_ASSIGN_OR_RETURN(std::vector<double> counts, ReadWeights(arguments, "counts"));
  HW_RETURN_IF_ERROR(CheckListLength(arguments, "counts", counts.size(), edges.size() - 1,
                                     "one fewer than edges"));
  return MakePiecewiseUniform(std::move(edges), std::move(counts));
}

absl::StatusOr<LawPtr> FromCdfTable(const Arguments& arguments) {
  std::vector<double> x = arguments.Reals("x");
  const std::vector<double> cdf = arguments.Reals("cdf");
  HW_RETURN_IF_ERROR(CheckListLength(arguments, "cdf", cdf.size(), x.size(), "one for each x"));
  HW_RETURN_IF_ERROR(CheckListRises(arguments, "x", x, false));
  HW_RETURN_IF_ERROR(CheckListRises(arguments, "cdf", cdf, false));
  if (std::abs(cdf.back() - 1) > kCdfEndTolerance) {
    return arguments.Refuse("cdf", "must end at 1; got ", Shortest(cdf.back()));
  }
  std::vector<double> weights(cdf.size());
  std::adjacent_difference(cdf.begin(), cdf.end(), weights.begin());
  if (Resamples(arguments)) return Resampled(x, weights);
  x.insert(x.begin(), x.front());
  return MakePiecewiseUniform(std::move(x), std::move(weights));
}

absl::Status CheckGivenTogether(const Arguments& arguments, absl::string_view one,
                                absl::string_view other) {
  if (arguments.Has(one) == arguments.Has(other)) return absl::OkStatus();
  if (arguments.Has(one)) std::swap(one, other);
  return arguments.Refuse(one, "must be given with ", other);
}

absl::StatusOr<LawPtr> MakeEmpirical(const Arguments& arguments) {
  HW_RETURN_IF_ERROR(CheckGivenTogether(arguments, "edges", "counts"));
  HW_RETURN_IF_ERROR(CheckGivenTogether(arguments, "x", "cdf"));
  const bool forms[] = {arguments.Has("sample"), arguments.Has("edges"), arguments.Has("x")};
  if (std::ranges::count(forms, true) != 1) {
    return arguments.Refuse("sample",
                            "give exactly one of sample, edges with counts, and x with cdf");
  }
  if (arguments.Has("sample")) return FromSample(arguments);
  return arguments.Has("edges") ? FromHistogram(arguments) : FromCdfTable(arguments);
}

}  // namespace

LawEntry EmpiricalEntry() {
  return {.name = "empirical",
          .family = "From data",
          .summary = "From a sample, from a histogram (edges, counts) or from a CDF table (x, cdf)",
          .parameters = {DataPoints("sample", "Observations, in any order"),
                         DataPoints("edges", "Edges of the bins, increasing").Length(2, SIZE_MAX),
                         Reals("counts", "Weight in each bin").AtLeast(0).Optional(),
                         DataPoints("x", "Points of the table, never decreasing"),
                         Reals("cdf", "P(X <= x) at each point, ending at 1").AtLeast(0).Optional(),
                         Choice("method", "Whether values fall between the points too",
                                {"interpolate", "resample"})},
          .examples = {"empirical(sample=[2.76,1.83,0.8,1.45,1.24])",
                       "empirical(sample=[2.76,1.83,0.8,1.83,1.24],method=resample)",
                       "empirical(edges=[0,0.5,1,1.5,4],counts=[31,10,0,34])",
                       "empirical(x=[1,2,2,5],cdf=[0.1,0.4,0.6,1])",
                       "empirical(x=[1,2,5],cdf=[0.1,0.4,1],method=resample)"},
          .numpy = "quantile(sample, random()); choice(sample)",
          .scipy = "rv_histogram((counts, edges), density=False)",
          .r = "quantile(sample, runif(size)); sample(sample, size, replace = TRUE)",
          .make = MakeEmpirical};
}

}  // namespace headwater::core
