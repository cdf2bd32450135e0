// Truncations, mixtures, and the coordinates of vectors.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/laws/catalogue.h"
#include "core/reference_cdf/model.h"

namespace headwater::core::reference {
namespace {

absl::StatusOr<Model> TruncatedModel(const Arguments& arguments) {
  HW_ASSIGN_OR_RETURN(const Model base, MakeModel(arguments.Nested("of")));
  Model model = base;
  model.low = std::max<Wide>(base.low, arguments.Real("low"));
  model.high = std::min<Wide>(base.high, arguments.Real("high"));
  if (base.whole) {
    model.low = std::ceil(model.low);
    model.high = std::floor(model.high);
  }
  if (model.low == model.high)
    return base.whole ? EvenModel(model.low, model.low) : PointModel(model.low);
  const Tails from = base.Before(model.low);
  const Tails to = base.At(model.high);
  const Wide mass = Between(from, to);
  const Wide error = base.absolute_error + 1e-15 * std::min(from.upper, to.lower);
  if (!(error < 1e-7 * mass)) {
    return absl::UnimplementedError(
        "truncated: the interval is too narrow or too far out for an independent CDF");
  }
  model.absolute_error = static_cast<double>(base.absolute_error / mass);
  model.inside = [=](Wide x) {
    const Tails here = base.At(x);
    return Tails{Between(from, here) / mass, Between(here, to) / mass};
  };
  if (base.log_density) {
    model.log_density = [whole = base.log_density, log_mass = Narrow(std::log(mass))](double x) {
      return whole(x) - log_mass;
    };
  }
  return model;
}

absl::StatusOr<Model> MixtureModel(const Arguments& arguments) {
  const std::vector<Spec>& specs = arguments.NestedList("of");
  const std::vector<double> weights =
      arguments.Has("weights") ? arguments.Reals("weights") : std::vector<double>(specs.size(), 1);
  const Wide total = std::accumulate(weights.begin(), weights.end(), Wide{0});
  Model model{.low = kEndless, .high = -kEndless, .discrete = true, .whole = true};
  std::vector<std::pair<Model, Wide>> parts;
  for (size_t i = 0; i < specs.size(); ++i) {
    if (weights[i] == 0) continue;
    HW_ASSIGN_OR_RETURN(Model part, MakeModel(specs[i]));
    model.low = std::min(model.low, part.low);
    model.high = std::max(model.high, part.high);
    model.discrete = model.discrete && part.discrete;
    model.whole = model.whole && part.whole;
    model.absolute_error = std::max(model.absolute_error, part.absolute_error);
    model.inner_ends.insert(model.inner_ends.end(), part.inner_ends.begin(), part.inner_ends.end());
    if (!part.discrete) model.inner_ends.insert(model.inner_ends.end(), {part.low, part.high});
    parts.emplace_back(std::move(part), weights[i] / total);
  }
  // A part with no density has a bounded support, and adds nothing where the tails underflow.
  model.log_density = [parts](double x) {
    double sum = -HUGE_VAL;
    for (const auto& [part, weight] : parts) {
      // Beside a density, a whole number's probability is spread over the unit around it.
      const double at = part.whole ? std::round(x) : x;
      if (part.log_density) sum = LogSum(sum, std::log(Narrow(weight)) + LogDensityAt(part, at));
    }
    return sum;
  };
  model.reaches = [parts](Wide a, Wide b) {
    return std::ranges::any_of(parts, [=](const auto& part) { return part.first.Reaches(a, b); });
  };
  model.inside = [parts = std::move(parts)](Wide x) {
    Tails sum{0, 0};
    for (const auto& [part, weight] : parts) {
      const Tails tails = part.At(x);
      sum = {sum.lower + weight * tails.lower, sum.upper + weight * tails.upper};
    }
    return sum;
  };
  return model;
}

// One number of a list, and the sum of the others.
std::pair<Wide, Wide> OneAndRest(std::vector<double> numbers, size_t index) {
  const Wide one = std::exchange(numbers[index], 0);
  return {one, std::accumulate(numbers.begin(), numbers.end(), Wide{0})};
}

absl::StatusOr<Model> PathModel(const Arguments& arguments, size_t step, bool geometric) {
  const Wide horizon = arguments.Has("time") ? arguments.Real("time") : 1;
  const Wide time = arguments.Has("times")
                        ? arguments.Reals("times")[step]
                        : horizon * static_cast<Wide>(step + 1) / WholeArgument(arguments, "steps");
  const Wide start = arguments.Real("start");
  const Wide gain = arguments.Real("drift") * time;
  const Wide sd = arguments.Real("volatility") * std::sqrt(time);
  if (sd == 0) return absl::UnimplementedError("volatility: a path with none is not random");
  return geometric ? LognormalModel(std::log(start) + gain - sd * sd / 2, sd)
                   : NormalModel(start + gain, sd);
}

}  // namespace

std::vector<NamedModel> CompositeModels() {
  return {{"truncated", TruncatedModel}, {"mixture", MixtureModel}, {"sum", SumModel}};
}

absl::StatusOr<Model> MarginalModel(const Spec& spec, size_t coordinate) {
  HW_ASSIGN_OR_RETURN(const Arguments arguments, BindLaw(spec));
  if (auto joint = JointMarginalModel(spec.name, arguments, coordinate)) return *std::move(joint);
  if (spec.name == "box_muller_pair") {
    return NormalModel(arguments.Real("mean"), arguments.Real("sd"));
  }
  if (spec.name == "multivariate_normal") {
    const std::vector<double> mean = arguments.Reals("mean");
    const double variance = arguments.Reals("covariance")[coordinate * (mean.size() + 1)];
    return NormalModel(mean[coordinate], std::sqrt(std::max<Wide>(variance, 0)));
  }
  if (spec.name == "dirichlet") {
    const auto [one, rest] = OneAndRest(arguments.Reals("alpha"), coordinate);
    return BetaModel(one, rest);
  }
  if (spec.name == "multinomial") {
    const auto [one, rest] = OneAndRest(arguments.Reals("p"), coordinate);
    return BinomialModel(WholeArgument(arguments, "n"), one / (one + rest));
  }
  if (spec.name == "multivariate_hypergeometric") {
    const std::vector<Int128> counts = arguments.Integers("counts");
    const Int128 rest = std::accumulate(counts.begin(), counts.end(), -counts[coordinate]);
    return HypergeometricModel(static_cast<Wide>(counts[coordinate]), static_cast<Wide>(rest),
                               WholeArgument(arguments, "draws"));
  }
  if (spec.name == "permutation" || spec.name == "sample") {
    return EvenModel(0, WholeArgument(arguments, "n") - 1);
  }
  if (spec.name == "brownian" || spec.name == "geometric_brownian") {
    return PathModel(arguments, coordinate, spec.name != "brownian");
  }
  return MakeModel(spec);
}

}  // namespace headwater::core::reference
