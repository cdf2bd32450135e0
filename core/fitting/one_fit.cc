#include "core/fitting/one_fit.h"

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/fitting/goodness.h"
#include "core/fitting/likelihood.h"
#include "core/laws/catalogue.h"

namespace headwater::fitting {
namespace {

// Rounds the parameters as far as costs no likelihood, and returns the log likelihood there.
double Shorten(const Likelihood& likelihood, Numbers& parameters) {
  const double best = likelihood.LogAt(parameters);
  for (const int digits : {7, 10, 13}) {
    Numbers shorter = parameters;
    for (double& x : shorter) {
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

}  // namespace

absl::StatusOr<Fit> FitCandidate(const Candidate& candidate, const Data& data) {
  const absl::string_view objection =
      candidate.objection != nullptr ? candidate.objection(data) : "";
  if (!objection.empty()) return absl::FailedPreconditionError(objection);
  const auto unknowns = static_cast<double>(candidate.unknowns.size());
  if (const double needed = 10 * (unknowns - 1); unknowns > 2 && data.size < needed) {
    return absl::FailedPreconditionError(absl::StrCat("needs ", needed, " values"));
  }
  const Likelihood likelihood(candidate, data);
  HW_ASSIGN_OR_RETURN(Likelihood::Maximum best, likelihood.Maximise());
  const double log_likelihood = Shorten(likelihood, best.parameters);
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

  const Distances distances = DistancesFrom(candidate, model, data);
  Fit fit{.law = std::string(candidate.name),
          .spec = core::ToString(spec),
          .log_likelihood = log_likelihood,
          .aic = 2 * unknowns - 2 * log_likelihood,
          .bic = std::log(data.size) * unknowns - 2 * log_likelihood,
          .kolmogorov_smirnov = distances.kolmogorov_smirnov,
          .anderson_darling = distances.anderson_darling,
          .p_value = BootstrapPValue(candidate, **law, data, distances.anderson_darling)};
  for (size_t i = 0; i < best.parameters.size(); ++i) {
    fit.parameters.push_back({std::string(candidate.unknowns[i].name), best.parameters[i]});
    if (std::isfinite(best.standard_errors[i]))
      fit.parameters.back().standard_error = best.standard_errors[i];
  }
  return fit;
}

}  // namespace headwater::fitting
