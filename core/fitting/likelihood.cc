#include "core/fitting/likelihood.h"

#include <algorithm>
#include <cfloat>
#include <span>

#include "core/base/status.h"
#include "core/fitting/search.h"

namespace headwater::fitting {
namespace {

// Of the log likelihood.
constexpr double kFineTolerance = 1e-9;
constexpr double kRoughTolerance = 1e-2;

double Logistic(double t) { return 1 / (1 + std::exp(-t)); }

Search Converged(const Numbers& start, Loss loss) {
  Search search(start);
  for (int round = 0; round < 20; ++round) {
    search.Reshape(loss);
    if (search.Descend(loss, kFineTolerance, 30) < 10 * kFineTolerance) break;
  }
  return search;
}

}  // namespace

Likelihood::Likelihood(const Candidate& candidate, const Data& data)
    : candidate_(candidate),
      data_(data),
      law_(core::ParseSpec("law", candidate.law.empty() ? candidate.name : candidate.law).value()),
      guess_(candidate.guess(data)) {}

core::Spec Likelihood::SpecAt(const Numbers& parameters) const {
  core::Spec spec = law_;
  for (size_t i = 0; i < parameters.size(); ++i) {
    const absl::string_view name = candidate_.unknowns[i].name;
    if (name == "shift") {
      core::Spec outer{"affine", {}};
      outer.arguments.push_back({"of", std::move(spec)});
      spec = std::move(outer);
    }
    spec.arguments.push_back({std::string(name), core::Number::OfReal(parameters[i])});
  }
  return spec;
}

absl::StatusOr<core::reference::Model> Likelihood::ModelAt(const Numbers& parameters) const {
  const core::Spec spec = SpecAt(parameters);
  if (spec.name != "affine") return core::reference::FamilyModel(spec);
  HW_ASSIGN_OR_RETURN(const core::reference::Model base,
                      core::reference::FamilyModel(std::get<core::Spec>(spec.arguments[0].value)));
  const auto real = [&](size_t index) {
    return std::get<core::Number>(spec.arguments[index].value).real;
  };
  return ShiftedModel(base, real(1), spec.arguments.size() > 2 ? real(2) : 1);
}

double Likelihood::LogOn(const Data& data, const Numbers& parameters) const {
  if (!std::ranges::all_of(parameters, [](double x) { return std::isfinite(x); })) return -HUGE_VAL;
  const absl::StatusOr<core::reference::Model> model = ModelAt(parameters);
  if (!model.ok() || !model->log_density) return -HUGE_VAL;
  long double sum = 0;
  std::span<const Tally> others = data.tallies;
  // A value that is the law's end has an infinite density, and so takes the mean over its step, or
  // as far as its neighbour (Cheng and Iles 1987).
  const auto add_end = [&](const Tally& end, const Tally& neighbour) {
    const double reach = data.step > 0 ? std::copysign(data.step / 2, neighbour.value - end.value)
                                       : neighbour.value - end.value;
    const core::reference::LogTails tails =
        LogTailsAt(*model, static_cast<core::reference::Wide>(end.value) + reach);
    sum += end.count * ((reach > 0 ? tails.lower : tails.upper) - std::log(std::abs(reach)));
  };
  if (candidate_.Has(Range::kLeast)) {
    if (model->low > data.least()) return -HUGE_VAL;
    add_end(data.tallies[0], data.tallies[1]);
    others = others.subspan(1);
  }
  if (candidate_.Has(Range::kToMost)) {
    if (model->high < data.most() - DBL_EPSILON * parameters.back()) return -HUGE_VAL;
    add_end(data.tallies.back(), data.tallies[data.tallies.size() - 2]);
    others = others.first(others.size() - 1);
  }
  for (const auto& [value, count] : others) {
    double term = LogDensityAt(*model, value);
    // A density may be 0 or infinite at 0, so a value rounded to that has the mean over its step.
    if (value == 0 && model->low == 0 && !std::isfinite(term) && data.step > 0) {
      term = LogTailsAt(*model, data.step / 2).lower - std::log(data.step / 2);
    }
    if (!std::isfinite(term)) return -HUGE_VAL;
    sum += count * term;
  }
  return static_cast<double>(sum);
}

Numbers Likelihood::Coordinates(const Numbers& parameters) const {
  Numbers coordinates;
  for (size_t i = 0; i < parameters.size(); ++i) {
    const double x = parameters[i];
    const auto add_gap = [&](double gap) { coordinates.push_back(std::log(gap / data_.spread)); };
    switch (candidate_.unknowns[i].range) {
      case Range::kAbove:
        coordinates.push_back(std::log(x - candidate_.unknowns[i].floor));
        break;
      case Range::kReal:
        coordinates.push_back(x);
        break;
      case Range::kLocation:
        coordinates.push_back((x - data_.median) / data_.spread);
        break;
      case Range::kChance:
        coordinates.push_back(std::log(x / (1 - x)));
        break;
      case Range::kLowEnd:
        add_gap(data_.least() - x);
        break;
      case Range::kHighEnd:
        add_gap(x - data_.most());
        break;
      case Range::kWidth:
        add_gap(parameters[i - 1] + x - data_.most());
        break;
      case Range::kInside:
        coordinates.push_back(std::log((x - parameters[i - 2]) / (parameters[i - 1] - x)));
        break;
      case Range::kGiven:
      case Range::kLeast:
      case Range::kToMost:
        break;
    }
  }
  return coordinates;
}

Numbers Likelihood::Parameters(const Data& data, const Numbers& coordinates) const {
  Numbers parameters = guess_;
  auto next = coordinates.begin();
  for (size_t i = 0; i < parameters.size(); ++i) {
    const Unknown& unknown = candidate_.unknowns[i];
    const double t = IsSearched(unknown.range) ? *next++ : 0;
    double& x = parameters[i];
    switch (unknown.range) {
      case Range::kGiven:
        break;
      case Range::kLeast:
        x = data.least();
        break;
      case Range::kToMost:
        x = data.most() - parameters[i - 1];
        break;
      case Range::kAbove:
        x = unknown.floor + std::exp(t);
        break;
      case Range::kLocation:
        x = data.median + data.spread * t;
        break;
      case Range::kChance:
        x = Logistic(t);
        break;
      case Range::kLowEnd:
        x = data.least() - data.spread * std::exp(t);
        break;
      case Range::kHighEnd:
        x = data.most() + data.spread * std::exp(t);
        break;
      case Range::kWidth:
        x = data.most() + data.spread * std::exp(t) - parameters[i - 1];
        break;
      case Range::kInside:
        x = std::lerp(parameters[i - 2], parameters[i - 1], Logistic(t));
        break;
      default:
        x = t;
    }
  }
  if (candidate_.profile != nullptr) candidate_.profile(data, parameters);
  return parameters;
}

absl::Status Likelihood::CheckInterior(const Numbers& coordinates) const {
  auto next = coordinates.begin();
  bool moves = false;
  for (const Unknown& unknown : candidate_.unknowns) {
    if (!IsSearched(unknown.range)) continue;
    const double t = *next++;
    const double distance = unknown.range == Range::kReal ? std::abs(t) : std::exp(t);
    // A law that can move can also shrink onto tied values, and gains without bound.
    const bool collapsed = moves && unknown.name == "scale" && distance < 1e-6 * data_.spread;
    moves = moves || unknown.range == Range::kLocation;
    if (collapsed || distance < unknown.nearest || distance > unknown.furthest) {
      return absl::OutOfRangeError(
          absl::StrCat("has no maximum: its ", unknown.name, " runs to a limit"));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Likelihood::Maximum> Likelihood::Maximise() const {
  const Data thin = data_.Thinned();
  const auto rough = [&](const Numbers& at) { return -LogOn(thin, Parameters(thin, at)); };
  const auto exact = [&](const Numbers& at) { return -LogOn(data_, Parameters(data_, at)); };
  Maximum best{guess_, Numbers(guess_.size(), NAN)};
  Search search(Coordinates(guess_));
  if (!candidate_.guess_is_best) {
    const Numbers start = search.point();
    search = Converged(start, rough);
    // A profile has a peak for each of several values, which other starts lead to.
    for (int turn = 0; candidate_.profile != nullptr && turn < 16; ++turn) {
      const Search other =
          Converged(Moved(start, 1.5, {turn % 4 - 2.0, std::floor(turn / 4.0) - 2}), rough);
      if (rough(other.point()) < rough(search.point())) search = other;
    }
    HW_RETURN_IF_ERROR(CheckInterior(search.point()));
    if (thin.tallies.size() < data_.tallies.size()) {
      search.Descend(exact, 100 * kFineTolerance, 25);
      HW_RETURN_IF_ERROR(CheckInterior(search.point()));
    }
    best.parameters = Parameters(data_, search.point());
  }
  if (candidate_.standard_errors != nullptr) {
    best.standard_errors = candidate_.standard_errors(best.parameters, data_.size);
    return best;
  }
  for (size_t i = 0; i < guess_.size(); ++i) {
    if (best.parameters[i] < candidate_.unknowns[i].regular_from) return best;
  }
  search.Reshape(rough);
  if (!search.Reshape(rough)) return best;
  // The delta method: each axis is one standard error in a direction of its own.
  Numbers errors(guess_.size());
  for (const Numbers& axis : search.axes()) {
    const Numbers up = Parameters(thin, Moved(search.point(), 0.005, axis));
    const Numbers down = Parameters(thin, Moved(search.point(), -0.005, axis));
    for (size_t i = 0; i < errors.size(); ++i)
      errors[i] = std::hypot(errors[i], 100 * (up[i] - down[i]));
  }
  std::ranges::replace(errors, 0.0, NAN);
  best.standard_errors = errors;
  return best;
}

Numbers Likelihood::MaximiseRoughly() const {
  if (candidate_.guess_is_best) return guess_;
  const auto loss = [&](const Numbers& at) { return -LogOn(data_, Parameters(data_, at)); };
  Search search(Coordinates(guess_));
  for (int round = 0; round < 4; ++round) {
    search.Reshape(loss);
    if (search.Descend(loss, kRoughTolerance, 20) < 20) break;
  }
  return Parameters(data_, search.point());
}

}  // namespace headwater::fitting
