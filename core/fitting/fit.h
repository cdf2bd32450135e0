// Finds the laws that a sample may have come from, by maximum likelihood.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace headwater::fitting {

inline constexpr size_t kFewestFitted = 5;
inline constexpr size_t kMostFitted = 10'000'000;
inline constexpr double kRejectionLevel = 0.05;

struct Options {
  std::string kind = {};               // "continuous" or "counts"; found from the values if empty.
  std::vector<std::string> only = {};  // The laws to try, by name; all if empty.
};

struct Estimate {
  std::string name;
  double value = 0;
  std::optional<double> standard_error = {};  // Unset where the likelihood gives none.
};

struct Fit {
  bool rejected() const { return p_value <= kRejectionLevel; }

  std::string law;  // Such as "gamma" or "shifted_gamma".
  std::string spec;
  std::vector<Estimate> parameters = {};
  double log_likelihood = 0;
  double aic = 0;
  double bic = 0;
  double kolmogorov_smirnov = 0;
  double anderson_darling = 0;
  double p_value = 1;           // Of anderson_darling, allowing for the estimates.
  bool ends_at_sample = false;  // The least or the greatest value is one of the estimates.
};

struct Skipped {
  std::string law;
  std::string reason;
};

struct Report {
  size_t count = 0;
  std::string kind = {};
  double resolution = 0;       // The step that the values were taken to be rounded to, or 0.
  std::vector<Fit> fits = {};  // The least AIC first.
  std::vector<Skipped> skipped = {};
  std::vector<std::string> warnings = {};
  std::string empirical = {};    // A spec of the sample itself, if every fit is rejected.
  std::string recommended = {};  // The `law` of the fit to draw from, or "empirical".
  std::string spec = {};         // Of that.
};

// `values` are in the order in which they were observed. The same values give the same report.
// Refuses too few or too many, one that is not finite, and a sample that never varies.
absl::StatusOr<Report> FitSample(std::span<const double> values, const Options& options = {});

// What `headwater fit --json` prints, and what Python's records are made from.
std::string ReportAsJson(const Report& report);

}  // namespace headwater::fitting
