#include "tests/unit/continuous/further_oracle.h"

#include <algorithm>
#include <boost/math/distributions/beta.hpp>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/laws/catalogue.h"

namespace headwater::core {
namespace {

using Long = long double;
using TailOf = Oracle::TailFunction;

// From a density alone, on -end to end, whose finest feature has this width and lies at 0.
TailOf TailsByQuadrature(const std::function<Long(Long)>& density, Long width, Long end) {
  const auto area = [density](Long from, Long to) {
    return boost::math::quadrature::gauss<Long, 20>::integrate(density, from, to);
  };
  std::vector<Long> knots = {0};
  while (knots.back() < end) {
    const Long step = std::min(0.25L, std::max(width / 2, knots.back() / 10));
    knots.push_back(std::min(knots.back() + step, end));
    knots.insert(knots.begin(), -knots.back());
  }
  std::vector<Long> areas;
  for (size_t i = 0; i + 1 < knots.size(); ++i) areas.push_back(area(knots[i], knots[i + 1]));
  return [=](Long x, bool upper) {
    x = std::clamp(x, -end, end);
    Long below = 0;
    Long above = 0;
    for (size_t i = 0; i < areas.size(); ++i) {
      if (knots[i] < x) below += knots[i + 1] <= x ? areas[i] : area(knots[i], x);
      if (knots[i + 1] > x) above += knots[i] >= x ? areas[i] : area(x, knots[i + 1]);
    }
    return (upper ? above : below) / (below + above);
  };
}

// The tails of x, where the increasing `map` of x has these.
TailOf TailsThrough(const TailOf& tail, const std::function<Long(Long)>& map) {
  return [=](Long x, bool upper) -> Long {
    return std::isinf(x) ? ((x < 0) == upper ? 1 : 0) : tail(map(x), upper);
  };
}

Long LogOrEnd(Long x) { return std::log(std::max(x, 0.0L)); }

// Every term of a Poisson mixture that is not negligible.
Long OverPoissonParts(Long mean, const std::function<Long(Long)>& part) {
  const Long reach = 13 * std::sqrt(mean) + 40;
  Long sum = 0;
  for (int j = std::max(static_cast<int>(mean - reach), 0); j < mean + reach; ++j) {
    sum += boost::math::gamma_p_derivative(j + 1.0L, mean) * part(j);
  }
  return sum;
}

TailOf TailsOfShapes(const std::string& name, const std::vector<double>& p) {
  const Long first = p[0];
  const Long second = p[1];
  if (name == "log_logistic") {
    return TailsThrough(OracleOf("logistic", {0, 1}).tail,
                        [=](Long x) { return first * LogOrEnd(x / second); });
  }
  if (name == "inverse_gamma") {
    return [=, gamma = OracleOf("gamma", {p[0], 1}).tail](Long x, bool upper) {
      return gamma(second / std::max(x, 0.0L), !upper);
    };
  }
  if (name == "beta_prime") {
    return TailsThrough(OracleOf("f", {2 * p[0], 2 * p[1]}).tail,
                        [=](Long x) { return x / p[2] * second / first; });
  }
  if (name == "inverse_gaussian") {
    const Long ratio = second / first;
    const auto density = [=](Long z) {
      return std::exp(-z / 2 - 2 * ratio * std::pow(std::sinh(z / 2), 2));
    };
    return TailsThrough(
        TailsByQuadrature(density, 1 / std::sqrt(ratio), std::acosh(1 + 200 / ratio)),
        [=](Long x) { return LogOrEnd(x / first); });
  }
  if (name == "von_mises") {
    const auto density = [=](Long z) {
      return std::exp(-2 * second * std::pow(std::sin(z / 2), 2));
    };
    return TailsThrough(TailsByQuadrature(density, 1 / std::sqrt(second), std::numbers::pi_v<Long>),
                        [=](Long x) { return x - first; });
  }
  return [=](Long x, bool upper) -> Long {
    if (x <= 0 || std::isinf(x)) return (x <= 0) == upper ? 1 : 0;
    return OverPoissonParts(p.back() / 2, [&](Long j) {
      const Long a = first / 2 + j;
      if (name == "noncentral_chi_square") {
        return upper ? boost::math::gamma_q(a, x / 2) : boost::math::gamma_p(a, x / 2);
      }
      const Long odds = first * x / second;
      const auto beta = odds < 1 ? boost::math::beta_distribution<Long>(a, second / 2)
                                 : boost::math::beta_distribution<Long>(second / 2, a);
      const Long share = std::min(odds, 1.0L) / (1 + odds);
      return upper == (odds < 1) ? cdf(complement(beta, share)) : cdf(beta, share);
    });
  };
}

// At a location of 0 and a scale of 1. Null for a law that has no location.
TailOf TailsOfStandard(const std::string& name, const std::vector<double>& p) {
  const Long first = p[0];
  const Long second = p[1];
  if (name == "johnson_su" || name == "johnson_sb") {
    return TailsThrough(OracleOf("normal", {0, 1}).tail, [=](Long x) {
      return first +
             second * (name == "johnson_su" ? std::asinh(x) : LogOrEnd(x) - LogOrEnd(1 - x));
    });
  }
  if (name == "gev" || name == "gpd") {
    return TailsThrough(
        (name == "gev" ? OracleOf("gumbel", {0, 1}) : OracleOf("exponential", {1})).tail,
        [=](Long x) { return first == 0 ? x : std::log1p(std::max(first * x, -1.0L)) / first; });
  }
  if (name != "skew_normal") return nullptr;
  const auto density = [=](Long z) {
    return std::exp(-z * z / 2) * std::erfc(-first * z / std::numbers::sqrt2_v<Long>);
  };
  return TailsByQuadrature(density, 1 / (1 + std::abs(first)), 16);
}

}  // namespace

Oracle FurtherOracleOf(const std::string& name, const std::vector<double>& parameters) {
  std::string spec = name;
  for (size_t i = 0; i < parameters.size(); ++i) {
    absl::StrAppend(&spec, i == 0 ? "(" : ",", FindLaw(name).value()->parameters[i].name, "=",
                    Shortest(parameters[i]));
  }
  spec += ")";
  if (const TailOf standard = TailsOfStandard(name, parameters)) {
    const double location = parameters[parameters.size() - 2];
    const double scale = parameters.back();
    const bool starts_at_zero = location == 0 && (name == "gpd" || name == "johnson_sb");
    return {spec, TailsThrough(standard, [=](Long x) { return (x - location) / scale; }),
            starts_at_zero ? 0 : scale};
  }
  return {spec, TailsOfShapes(name, parameters),
          name == "von_mises" ? 1 / std::sqrt(1 + parameters[1]) : 0};
}

}  // namespace headwater::core
