#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/reference_cdf/model.h"

namespace headwater::core::reference {
namespace {

// Up to this variance a table holds every probability above 1e-300 in under 80,000 points.
constexpr Wide kTabledVariance = 1e6;

double BinomialLogMass(Wide n, Wide p, Wide k) {
  return BetaKernel(k + 1, n - k + 1)(Narrow(p), Narrow(1 - p)) -
         std::log(Narrow(p * (1 - p) * (n + 1)));
}

// Edgeworth's series with Sheppard's correction (Kolassa and McCullagh 1990), to the second order.
Model NearNormalModel(Wide low, Wide high, Wide mean, Wide variance, Wide skewness, Wide kurtosis) {
  Model model = WholeModel(low, high, [=](Wide k) {
    const Wide z = (k - mean + 0.5L) / std::sqrt(variance - 1.0L / 12);
    const Wide square = z * z;
    const Wide terms = skewness / 6 * (square - 1) + kurtosis / 24 * z * (square - 3) +
                       skewness * skewness / 72 * z * (square * (square - 10) + 15);
    const Wide density = std::exp(-square / 2) / std::sqrt(2 * std::numbers::pi_v<Wide>);
    return Tails::OfLower(std::clamp<Wide>(NormalTails(z).lower - density * terms, 0, 1));
  });
  model.absolute_error = 1e-9;
  return model;
}

}  // namespace

Model WholeModel(Wide low, Wide high, std::function<Tails(Wide)> tails,
                 std::function<double(double)> log_mass) {
  if (low == high) log_mass = [](double) { return 0.0; };
  return {.low = low,
          .high = high,
          .inside = [tails = std::move(tails)](Wide x) { return tails(std::floor(x)); },
          .log_density = std::move(log_mass),
          .discrete = true,
          .whole = true};
}

Model HypergeometricModel(Wide good, Wide bad, Wide draws) {
  const Wide low = std::max<Wide>(0, draws - bad);
  const Wide high = std::min(good, draws);
  if (low == high) return EvenModel(low, high);
  const Wide total = good + bad;
  const Wide share = good * bad / (total * total);
  const Wide taken = draws * (total - draws) / (total * total);
  const Wide mean = draws * good / total;
  const Wide variance = share * taken * total * total / (total - 1);
  const auto log_mass = [=, p = draws / total](double k) {
    return BinomialLogMass(good, p, k) + BinomialLogMass(bad, p, draws - k) -
           BinomialLogMass(total, p, draws);
  };
  if (variance > kTabledVariance) {
    const Wide skewness = (bad - good) * (total - 2 * draws) / (total * (total - 2));
    Model model = NearNormalModel(low, high, mean, variance, skewness / std::sqrt(variance),
                                  (1 - 6 * share - 6 * taken + 30 * share * taken) / variance);
    model.log_density = log_mass;
    return model;
  }
  const auto ratio = [=](Wide k) {  // P(k + 1) / P(k)
    return (good - k) * (draws - k) / ((k + 1) * (bad - draws + k + 1));
  };
  const Wide centre = std::clamp(std::round(mean), low, high);
  std::vector<std::pair<Wide, Wide>> points = {{centre, 1}};
  for (const int step : {1, -1}) {
    auto [k, weight] = points.front();
    while (k != (step > 0 ? high : low) && weight > 1e-305) {
      weight = step > 0 ? weight * ratio(k) : weight / ratio(k - 1);
      k += step;
      points.emplace_back(k, weight);
    }
  }
  Model model = PointsModel(std::move(points), true);
  model.low = low;
  model.high = high;
  model.log_density = log_mass;
  return model;
}

Model EvenModel(Wide low, Wide high) {
  return WholeModel(
      low, high,
      [=](Wide k) {
        return Tails{(k - low + 1) / (high - low + 1), (high - k) / (high - low + 1)};
      },
      [level = Narrow(-std::log(high - low + 1))](double) { return level; });
}

Model PoissonModel(Wide mean) {
  return WholeModel(
      0, mean > 0 ? kEndless : 0, [=](Wide k) { return GammaTails(k + 1, mean).Mirrored(); },
      [rate = Narrow(mean)](double k) { return GammaKernel(k + 1)(rate) - std::log(rate); });
}

Model BinomialModel(Wide n, Wide p) {
  return WholeModel(
      p < 1 ? 0 : n, p > 0 ? n : 0, [=](Wide k) { return BetaTails(n - k, k + 1, 1 - p, p); },
      [=](double k) { return BinomialLogMass(n, p, k); });
}

Model NegativeBinomialModel(Wide n, Wide p, Wide first) {
  return WholeModel(
      first, p < 1 ? kEndless : first,
      [=](Wide k) {
        return n == 1 ? HazardTails((first - k - 1) * std::log1p(-p))
                      : BetaTails(n, k - first + 1, p, 1 - p);
      },
      [=](double k) {
        return BetaKernel(n, k - first + 1)(Narrow(p), Narrow(1 - p)) -
               std::log(Narrow((1 - p) * (n + k - first)));
      });
}

std::vector<NamedModel> DiscreteModels() {
  using A = const Arguments&;
  using M = absl::StatusOr<Model>;
  return {
      {"uint64", [](A) -> M { return EvenModel(0, static_cast<Wide>(UINT64_MAX)); }},
      {"integers",
       [](A a) -> M { return EvenModel(WholeArgument(a, "low"), WholeArgument(a, "high")); }},
      {"bernoulli", [](A a) -> M { return BinomialModel(1, a.Real("p")); }},
      {"binomial", [](A a) -> M { return BinomialModel(WholeArgument(a, "n"), a.Real("p")); }},
      {"poisson", [](A a) -> M { return PoissonModel(a.Real("mean")); }},
      {"geometric",
       [](A a) -> M {
         return NegativeBinomialModel(1, a.Real("p"), a.Choice("count") == "trials" ? 1 : 0);
       }},
      {"negative_binomial",
       [](A a) -> M { return NegativeBinomialModel(a.Real("n"), a.Real("p")); }},
      {"hypergeometric",
       [](A a) -> M {
         return HypergeometricModel(WholeArgument(a, "good"), WholeArgument(a, "bad"),
                                    WholeArgument(a, "draws"));
       }},
  };
}

}  // namespace headwater::core::reference
