// Sums that stay within a family, sums of like uniforms, and small sums of whole numbers.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "core/laws/catalogue.h"
#include "core/reference_cdf/model.h"

namespace headwater::core::reference {
namespace {

constexpr Wide kLongestAlternatingSum = 50;
constexpr Wide kWidestConvolution = 2048;

// Irwin (1927) and Hall (1927), for x up to n / 2.
Wide IrwinHallBelow(Wide n, Wide x) {
  if (n > kLongestAlternatingSum) {  // Its terms cancel, and Edgeworth's series is within 1e-7.
    const Wide z = (x - n / 2) / std::sqrt(n / 12);
    const Wide s = z * z;
    const Wide terms = -(s - 3) / (20 * n) + (s * (s - 10) + 15) / (105 * n * n) +
                       (s * (s * (s - 21) + 105) - 105) / (800 * n * n);
    const Wide density = std::exp(-s / 2) / std::sqrt(2 * std::numbers::pi_v<Wide>);
    return std::max<Wide>(NormalTails(z).lower - density * z * terms, 0);
  }
  Wide sum = 0;
  Wide factor = 1 / std::tgamma(n + 1);
  for (int k = 0; k < x; ++k) {
    Wide power = 1;
    for (int i = 0; i < n; ++i) power *= x - k;
    sum += factor * power;
    factor *= (k - n) / (k + 1);
  }
  return sum;
}

// Daniels's (1954) saddlepoint density, for x up to n / 2.
double IrwinHallLogDensity(double n, double x) {
  const double mean = x / n;
  double tilt = std::max(1e-2, 12 * (0.5 - mean));  // Newton's steps rise to the root from here.
  double variance = 0;
  if (mean < 0.02) tilt = 1 / mean;
  for (int step = 0; step < 12; ++step) {
    const double odds = 1 / std::expm1(tilt);
    variance = 1 / (tilt * tilt) - odds * (1 + odds);
    tilt = std::max(1e-2, tilt + (1 / tilt - odds - mean) / variance);
  }
  return n * (std::log(-std::expm1(-tilt) / tilt) + tilt * mean) + NormalLogDensity(0) -
         std::log(n * variance) / 2;
}

Model IrwinHallModel(Wide n, Wide low, Wide width) {
  if (width == 0) return PointModel(low);
  return {.low = low,
          .high = low + n * width,
          .inside =
              [=](Wide x) {
                const Wide t = (x - low) / width;
                const Tails near = Tails::OfLower(IrwinHallBelow(n, std::min(t, n - t)));
                return t < n / 2 ? near : near.Mirrored();
              },
          .log_density =
              [=](double x) {
                const Wide t = (x - low) / width;
                return IrwinHallLogDensity(Narrow(n), Narrow(std::min(t, n - t))) -
                       std::log(Narrow(width));
              },
          .absolute_error = n > kLongestAlternatingSum ? 1e-7 : 1e-13};
}

// Terms of one family that agree in `common` add up in `size` and `shift`.
struct Addend {
  enum class Family : uint8_t { kNormal, kCauchy, kGamma, kUniform, kPoisson, kTrials, kWaits };

  Model ToModel() const {
    switch (family) {
      case Family::kNormal:
        return NormalModel(shift, std::sqrt(size));
      case Family::kCauchy:
        return CauchyModel(shift, size);
      case Family::kGamma:
        return GammaModel(size, common);
      case Family::kUniform:
        return IrwinHallModel(size, shift, common);
      case Family::kPoisson:
        return PoissonModel(size);
      case Family::kTrials:
        return BinomialModel(size, common);
      case Family::kWaits:
        break;
    }
    return NegativeBinomialModel(size, common, shift);
  }

  Family family;
  Wide size = 1;
  Wide common = 0;
  Wide shift = 0;
};

std::optional<Addend> AsAddend(absl::string_view law, const Arguments& arguments) {
  using enum Addend::Family;
  const auto real = [&](absl::string_view name) -> Wide { return arguments.Real(name); };
  if (law == "normal") return Addend{kNormal, real("sd") * real("sd"), 0, real("mean")};
  if (law == "cauchy") return Addend{kCauchy, real("scale"), 0, real("location")};
  if (law == "exponential") return Addend{kGamma, 1, 1 / real("rate")};
  if (law == "erlang") return Addend{kGamma, WholeArgument(arguments, "shape"), 1 / real("rate")};
  if (law == "gamma") return Addend{kGamma, real("shape"), real("scale")};
  if (law == "chi_square") return Addend{kGamma, real("df") / 2, 2};
  if (law == "uniform") return Addend{kUniform, 1, real("high") - real("low"), real("low")};
  if (law == "poisson") return Addend{kPoisson, real("mean")};
  if (law == "bernoulli") return Addend{kTrials, 1, real("p")};
  if (law == "binomial") return Addend{kTrials, WholeArgument(arguments, "n"), real("p")};
  if (law == "negative_binomial") return Addend{kWaits, real("n"), real("p")};
  if (law != "geometric") return std::nullopt;
  return Addend{kWaits, 1, real("p"), arguments.Choice("count") == "trials" ? 1.0L : 0.0L};
}

absl::StatusOr<Model> Convolve(const std::vector<Spec>& terms, int64_t repeats) {
  std::vector<Wide> masses = {1};
  Wide low = 0;
  for (const Spec& spec : terms) {
    HW_ASSIGN_OR_RETURN(const Model term, MakeModel(spec));
    const Wide span = term.high - term.low;
    if (!term.whole || static_cast<Wide>(masses.size()) + span * repeats > kWidestConvolution) {
      return absl::UnimplementedError("sum: these terms have no independent CDF");
    }
    low += term.low * repeats;
    std::vector<Wide> steps;
    for (int k = 0; k <= span; ++k) {
      steps.push_back(Between(term.Before(term.low + k), term.At(term.low + k)));
    }
    for (int64_t copy = 0; copy < repeats && span > 0; ++copy) {
      std::vector<Wide> next(masses.size() + steps.size() - 1);
      for (size_t i = 0; i < masses.size(); ++i) {
        for (size_t k = 0; k < steps.size(); ++k) next[i + k] += masses[i] * steps[k];
      }
      masses = std::move(next);
    }
  }
  std::vector<std::pair<Wide, Wide>> points;
  points.reserve(masses.size());
  for (const Wide mass : masses) points.emplace_back(low + static_cast<Wide>(points.size()), mass);
  return PointsModel(std::move(points), true);
}

}  // namespace

absl::StatusOr<Model> SumModel(const Arguments& arguments) {
  const std::vector<Spec>& terms = arguments.NestedList("of");
  const auto repeats = static_cast<int64_t>(arguments.Integer("n"));
  if (terms.size() == 1 && repeats == 1) return MakeModel(terms[0]);
  std::optional<Addend> sum;
  for (const Spec& spec : terms) {
    HW_ASSIGN_OR_RETURN(const Arguments bound, BindLaw(spec));
    const std::optional<Addend> term = AsAddend(spec.name, bound);
    if (!term || (sum && (sum->family != term->family || sum->common != term->common))) {
      return Convolve(terms, repeats);
    }
    if (!sum) sum = Addend{term->family, 0, term->common};
    sum->size += term->size * repeats;
    sum->shift += term->shift * repeats;
  }
  return sum ? sum->ToModel() : EvenModel(0, 0);
}

}  // namespace headwater::core::reference
