#include "tests/unit/continuous/oracle.h"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <limits>
#include <map>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/laws/catalogue.h"

namespace headwater::core {
namespace {

using Wide = long double;
using Wides = const std::vector<Wide>&;

// For a law that exceeds x with chance e^-hazard.
Wide HazardTail(Wide hazard, bool upper) {
  hazard = std::max<Wide>(hazard, 0);
  return upper ? std::exp(-hazard) : -std::expm1(-hazard);
}

Wide NormalTail(Wide z, bool upper) { return std::erfc((upper ? z : -z) / std::sqrt(2.0L)) / 2; }

Wide GammaTail(Wide shape, Wide x, bool upper) {
  if (x <= 0) return upper ? 1 : 0;
  return upper ? boost::math::gamma_q(shape, x) : boost::math::gamma_p(shape, x);
}

// At x = part / (part + rest), so that 1 - x is precise too.
Wide BetaTail(Wide a, Wide b, Wide part, Wide rest, bool upper) {
  if (part > rest) return BetaTail(b, a, rest, part, !upper);
  if (part <= 0) return upper ? 1 : 0;
  const Wide x = part / (part + rest);
  return upper ? boost::math::ibetac(a, b, x) : boost::math::ibeta(a, b, x);
}

// From the chance of a value beyond |x| on one side.
Wide SymmetricTail(Wide beyond, Wide x, bool upper) {
  return (x > 0) == upper ? beyond : 1 - beyond;
}

Wide TriangularTail(Wide low, Wide mode, Wide high, Wide x, bool upper) {
  if (upper) return TriangularTail(-high, -mode, -low, -x, false);
  if (x <= low || x >= high) return x <= low ? 0 : 1;
  if (x <= mode) return (x - low) * (x - low) / ((high - low) * (mode - low));
  return (mode - low + (x - mode) * (2 * high - mode - x) / (high - mode)) / (high - low);
}

Wide Positive(Wide x) { return std::max<Wide>(x, 0); }

struct OracleFormula {
  Wide (*tail)(Wides p, Wide x, bool upper);
  bool location_and_scale = false;
};

const std::map<std::string, OracleFormula>& OracleFormulas() {
  // clang-format off
  static const std::map<std::string, OracleFormula> kFormulas = {
    {"normal", {[](Wides p, Wide x, bool up) { return NormalTail((x - p[0]) / p[1], up); }, true}},
    {"lognormal", {[](Wides p, Wide x, bool up) {
      return NormalTail((std::log(Positive(x)) - p[0]) / p[1], up); }}},
    {"exponential", {[](Wides p, Wide x, bool up) { return HazardTail(p[0] * x, up); }}},
    {"weibull", {[](Wides p, Wide x, bool up) {
      return HazardTail(std::pow(Positive(x) / p[1], p[0]), up); }}},
    {"rayleigh", {[](Wides p, Wide x, bool up) {
      return HazardTail(Positive(x) * x / (2 * p[0] * p[0]), up); }}},
    {"pareto", {[](Wides p, Wide x, bool up) {
      return HazardTail(p[0] * std::log(Positive(x) / p[1]), up); }}},
    {"gamma", {[](Wides p, Wide x, bool up) { return GammaTail(p[0], x / p[1], up); }}},
    {"erlang", {[](Wides p, Wide x, bool up) { return GammaTail(p[0], x * p[1], up); }}},
    {"chi_square", {[](Wides p, Wide x, bool up) { return GammaTail(p[0] / 2, x / 2, up); }}},
    {"beta", {[](Wides p, Wide x, bool up) { return BetaTail(p[0], p[1], x, 1 - x, up); }}},
    {"student_t", {[](Wides p, Wide x, bool up) {
      return SymmetricTail(BetaTail(p[0] / 2, 0.5, p[0], x * x, false) / 2, x, up); }}},
    {"f", {[](Wides p, Wide x, bool up) {
      return BetaTail(p[0] / 2, p[1] / 2, p[0] * x, p[1], up); }}},
    {"pert", {[](Wides p, Wide x, bool up) {
      const Wide weight = p[3] / (p[2] - p[0]);
      return BetaTail(1 + weight * (p[1] - p[0]), 1 + weight * (p[2] - p[1]), x - p[0], p[2] - x,
                      up); }}},
    {"triangular", {[](Wides p, Wide x, bool up) {
      return TriangularTail(p[0], p[1], p[2], x, up); }}},
    {"uniform", {[](Wides p, Wide x, bool up) {
      return std::clamp<Wide>((up ? p[1] - x : x - p[0]) / (p[1] - p[0]), 0, 1); }}},
    {"cauchy", {[](Wides p, Wide x, bool up) {
      return std::atan2(p[1], up ? x - p[0] : p[0] - x) / std::acos(-1.0L); }, true}},
    {"laplace", {[](Wides p, Wide x, bool up) {
      return SymmetricTail(std::exp(-std::abs(x - p[0]) / p[1]) / 2, x - p[0], up); }, true}},
    {"logistic", {[](Wides p, Wide x, bool up) {
      return 1 / (1 + std::exp((up ? x - p[0] : p[0] - x) / p[1])); }, true}},
    {"gumbel", {[](Wides p, Wide x, bool up) {
      return HazardTail(std::exp((p[0] - x) / p[1]), !up); }, true}},
  };
  // clang-format on
  return kFormulas;
}

}  // namespace

Oracle OracleOf(const std::string& name, const std::vector<double>& parameters) {
  std::string spec = name;
  for (size_t i = 0; i < parameters.size(); ++i) {
    absl::StrAppend(&spec, i == 0 ? "(" : ",", FindLaw(name).value()->parameters[i].name, "=",
                    Shortest(parameters[i]));
  }
  const OracleFormula formula = OracleFormulas().at(name);
  const std::vector<Wide> wide(parameters.begin(), parameters.end());
  const auto tail = [formula, wide](Wide x, bool upper) -> Wide {
    return std::isinf(x) ? ((x < 0) == upper ? 1 : 0) : formula.tail(wide, x, upper);
  };
  if (name == "student_t") return {spec + ")", tail, 1};
  return {spec + ")", tail, formula.location_and_scale ? parameters[1] : 0};
}

Oracle TruncatedOracle(const Oracle& whole, double low, double high) {
  const auto between = [of = whole.tail, far_up = whole.tail(low, true) < 0.5](Wide from, Wide to) {
    return far_up ? of(from, true) - of(to, true) : of(to, false) - of(from, false);
  };
  const auto tail = [=, of = whole.tail, mass = between(low, high)](Wide x, bool upper) {
    x = std::clamp<Wide>(x, low, high);
    if (upper && of(x, true) < 0.5) return (of(x, true) - of(high, true)) / mass;
    return (upper ? between(x, high) : between(low, x)) / mass;
  };
  return {absl::StrCat("truncated(of=", whole.spec, ",low=", Shortest(low),
                       ",high=", Shortest(high), ")"),
          tail, whole.scale};
}

double ShareOfPromisedError(const Oracle& oracle, double u, double x) {
  if (!std::isfinite(x)) return std::numeric_limits<double>::infinity();
  const bool upper = u > 0.5;
  const double mass = upper ? 1 - u : u;
  const Wide reached = oracle.tail(x, upper);
  const Wide missing = mass - reached;
  if (missing == 0) return 0;

  const Wide toward_truth = (missing > 0) == upper ? -1 : 1;
  if (x == toward_truth * std::numeric_limits<double>::max()) return 0;
  const Wide allowed = std::max<Wide>(1e-12L * std::max(std::abs(x), oracle.scale),
                                      4 * std::numeric_limits<double>::denorm_min());
  const Wide gained = oracle.tail(x + toward_truth * allowed, upper) - reached;
  const Wide ulp = std::nextafter(mass, 1.0) - mass;
  return static_cast<double>(std::abs(missing) / std::max(std::abs(gained), 8 * ulp));
}

}  // namespace headwater::core
