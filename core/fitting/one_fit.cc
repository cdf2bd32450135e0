#include "core/fitting/one_fit.h"

#include <span>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/fitting/goodness.h"
#include "core/fitting/likelihood.h"
#include "core/laws/catalogue.h"

namespace headwater::fitting {
namespace {

// Rounds the parameters as far as costs no likelihood, and returns the log likelihood there.
double Shorten(const Candidate& candidate, const Likelihood& likelihood, Numbers& parameters) {
  // Ends that are put at the sample's stay there. They come after the two parameters of the law.
  const bool pinned = candidate.Has(Range::kLeast) || candidate.Has(Range::kToMost);
  const double best = likelihood.LogAt(parameters);
  for (const int digits : {7, 10, 13}) {
    Numbers shorter = parameters;
    for (double& x : std::span(shorter).first(pinned ? 2 : shorter.size())) {
      if (!absl::SimpleAtod(absl::StrFormat("%.*g", digits, x), &x)) return best;
    }
    const double found = likelihood.LogAt(shorter);
    if (found > best - 1e-7) {
      parameters = shorter;
      return found;
    }
  }
  return best;
}

// A law that can move gains without bound from a spike of density on tied values. It shows as a
// density well above its own mean over the step, or over half the way to the nearest other value.
absl::Status CheckNoSpike(const Candidate& candidate, const core::reference::Model& model,
                          const Data& data) {
  if (model.whole || model.low == 0) return absl::OkStatus();
  const std::vector<Tally>& tallies = data.tallies;
  const size_t end = tallies.size() - (candidate.Has(Range::kToMost) ? 1 : 0);
  for (size_t i = candidate.Has(Range::kLeast) ? 1 : 0; i < end; ++i) {
    const auto [value, count] = tallies[i];
    if (count == 1) continue;
    const double gap = std::min(i > 0 ? value - tallies[i - 1].value : HUGE_VAL,
                                i + 1 < tallies.size() ? tallies[i + 1].value - value : HUGE_VAL);
    const core::reference::Wide half = (data.step > 0 ? data.step : gap) / 2;
    const core::reference::Wide from = std::max(model.low, value - half);
    const core::reference::Wide to = std::min(model.high, value + half);
    const auto mean = static_cast<double>(Between(model.At(from), model.At(to)) / (to - from));
    if (!(mean > 0) || half < 1e-12 * std::abs(value)) continue;  // Beyond the tails' precision.
    const double gain = LogDensityAt(model, value) - std::log(mean);
    if (gain > 0.4 && count * gain > 2) {
      return absl::OutOfRangeError(absl::StrCat(
          "owes its likelihood to a spike on the values tied at ", core::Shortest(value)));
    }
  }
  return absl::OkStatus();
}

bool EndsAtSample(const Candidate& candidate, const Numbers& parameters, const Data& data) {
  return candidate.Has(Range::kToMost) || std::ranges::any_of(parameters, [&](double x) {
           return std::min(std::abs(x - data.least()), std::abs(x - data.most())) <
                  1e-6 * data.spread;
         });
}

// An end is put at an extreme value only if that is no mass of its own. At 0 it needs no shift.
bool EndsSuit(const Candidate& candidate, const Data& data) {
  const auto is_mass = [&](const Tally& end) { return data.step == 0 && end.count > 1; };
  const bool unshifted = data.least() == 0 && candidate.unknowns.back().name == "shift";
  return !(candidate.Has(Range::kLeast) && (unshifted || is_mass(data.tallies.front()))) &&
         !(candidate.Has(Range::kToMost) && is_mass(data.tallies.back()));
}

absl::StatusOr<Fit> FitUnknowns(const Candidate& candidate, const Data& data) {
  const auto unknowns = static_cast<double>(candidate.unknowns.size());
  const Likelihood likelihood(candidate, data);
  HW_ASSIGN_OR_RETURN(Likelihood::Maximum best, likelihood.Maximise());
  const double log_likelihood = Shorten(candidate, likelihood, best.parameters);
  const core::Spec spec = likelihood.SpecAt(best.parameters);
  if (!std::isfinite(log_likelihood)) {
    return absl::OutOfRangeError(
        "gives this sample no likelihood within the range of its parameters");
  }
  absl::StatusOr<core::LawPtr> law = core::MakeLaw(spec);
  if (!law.ok())
    return absl::OutOfRangeError(absl::StrCat("cannot be drawn: ", law.status().message()));
  if (core::LawPtr inverted = (*law)->OnUniforms()) law = std::move(inverted);
  HW_ASSIGN_OR_RETURN(const core::reference::Model model, likelihood.ModelAt(best.parameters));
  HW_RETURN_IF_ERROR(CheckNoSpike(candidate, model, data));

  const Distances distances = DistancesFrom(candidate, model, data);
  Fit fit{.law = std::string(candidate.name),
          .spec = core::ToString(spec),
          .log_likelihood = log_likelihood,
          .aic = 2 * unknowns - 2 * log_likelihood,
          .bic = std::log(data.size) * unknowns - 2 * log_likelihood,
          .kolmogorov_smirnov = distances.kolmogorov_smirnov,
          .anderson_darling = distances.anderson_darling,
          .p_value = BootstrapPValue(candidate, **law, data, distances.anderson_darling),
          .ends_at_sample = EndsAtSample(candidate, best.parameters, data)};
  for (size_t i = 0; i < best.parameters.size(); ++i) {
    fit.parameters.push_back({std::string(candidate.unknowns[i].name), best.parameters[i]});
    if (std::isfinite(best.standard_errors[i]))
      fit.parameters.back().standard_error = best.standard_errors[i];
  }
  return fit;
}

}  // namespace

absl::StatusOr<Fit> FitCandidate(const Candidate& candidate, const Data& data) {
  const absl::string_view objection =
      candidate.objection != nullptr ? candidate.objection(data) : "";
  if (!objection.empty()) return absl::FailedPreconditionError(objection);
  const auto unknowns = static_cast<double>(candidate.unknowns.size());
  if (const double needed = 10 * (unknowns - 1); unknowns > 2 && data.size < needed) {
    return absl::FailedPreconditionError(absl::StrCat("needs ", needed, " values"));
  }
  absl::StatusOr<Fit> fit = FitUnknowns(candidate, data);
  if (fit.ok()) return fit;
  Candidate fallback = candidate;
  for (const std::vector<Unknown>& others : candidate.fallbacks) {
    fallback.unknowns = others;
    if (!EndsSuit(fallback, data)) continue;
    if (absl::StatusOr<Fit> second = FitUnknowns(fallback, data); second.ok()) return second;
  }
  return fit;
}

}  // namespace headwater::fitting
