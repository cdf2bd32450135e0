#include <algorithm>
#include <boost/math/tools/minima.hpp>

#include "core/fitting/candidate.h"
#include "core/reference_cdf/model.h"

namespace headwater::fitting {
namespace {

double Dispersion(const Data& d) { return d.moments.sd * d.moments.sd / d.moments.mean; }

absl::string_view UnlessCounts(const Data& d) {
  return d.least() < 0 ? "takes no negative values" : "";
}

absl::string_view UnlessFromOne(const Data& d) {
  return d.least() < 1 ? "takes no values below 1" : "";
}

absl::string_view UnlessYesOrNo(const Data& d) {
  return d.least() < 0 || d.most() > 1 ? "takes only 0 and 1" : "";
}

absl::string_view UnlessNarrow(const Data& d) {
  if (d.least() < 0) return UnlessCounts(d);
  if (d.most() == 1) return "is the bernoulli here";
  return Dispersion(d) < 1 ? "" : "needs a variance below the mean";
}

absl::string_view UnlessWide(const Data& d) {
  if (d.least() < 0) return UnlessCounts(d);
  return Dispersion(d) > 1 ? "" : "needs a variance above the mean";
}

// The variance against that of a binomial whose n is the greatest value.
double ExcessOverBinomial(const Data& d) { return Dispersion(d) / (1 - d.moments.mean / d.most()); }

absl::string_view UnlessWiderThanBinomial(const Data& d) {
  if (d.least() < 0) return UnlessCounts(d);
  if (d.most() < 3 || d.most() > 1e4)
    return "is tried where the greatest count is from 3 to 10,000";
  return ExcessOverBinomial(d) > 1 ? "" : "needs a sample that is wider than a binomial";
}

// For each n the best p is the mean over n, and that profile has one peak (DeRiggi 1983).
Numbers BestBinomial(const Data& d) {
  const double mean = d.moments.mean;
  const auto loss = [&](double n) {
    const core::reference::Model model = core::reference::BinomialModel(n, mean / n);
    double sum = 0;
    for (const auto& [value, count] : d.tallies) sum -= count * LogDensityAt(model, value);
    return sum;
  };
  uintmax_t steps = 100;
  const double log_ratio =
      boost::math::tools::brent_find_minima([&](double t) { return loss(d.most() * std::exp(t)); },
                                            0.0, 10.0, 24, steps)
          .first;
  const double below = std::floor(d.most() * std::exp(log_ratio));
  const double n = loss(below) <= loss(below + 1) ? below : below + 1;
  return {n, mean / n};
}

// By the method of moments, which is as good where n is in any doubt.
Numbers BinomialErrors(const Numbers& best, double size) {
  const double n = best[0];
  const double p = best[1];
  const double of_n = std::sqrt(2 * n * (n - 1) / size) * (1 - p) / p;
  return {of_n, std::hypot(std::sqrt(p * (1 - p) / (n * size)), p * of_n / n)};
}

Numbers GuessNegativeBinomial(const Data& d) {
  const double dispersion = std::max(Dispersion(d), 1.001);
  return {d.moments.mean / (dispersion - 1), 1 / dispersion};
}

Numbers GuessBetaBinomial(const Data& d) {
  const double n = d.most();
  const double total = std::max((n - 1) / std::max(ExcessOverBinomial(d) - 1, 0.01) - 1, 0.1);
  return {n, total * d.moments.mean / n, total * (1 - d.moments.mean / n)};
}

}  // namespace

std::vector<Candidate> CountCandidates() {
  using D = const Data&;
  const Unknown p{"p", Range::kChance};
  return {
      {"poisson", {{"mean"}}, [](D d) { return Numbers{d.moments.mean}; }, UnlessCounts, true},
      {"bernoulli", {p}, [](D d) { return Numbers{d.moments.mean}; }, UnlessYesOrNo, true},
      {"binomial", {{"n", Range::kGiven}, p}, BestBinomial, UnlessNarrow, true, "", BinomialErrors},
      {"negative_binomial", {{"n"}, p}, GuessNegativeBinomial, UnlessWide},
      {"geometric", {p}, [](D d) { return Numbers{1 / d.moments.mean}; }, UnlessFromOne, true},
      {"geometric_failures",
       {p},
       [](D d) { return Numbers{1 / (1 + d.moments.mean)}; },
       UnlessCounts,
       true,
       "geometric(count=failures)"},
      {"integers",
       {{"low", Range::kGiven}, {"high", Range::kGiven}},
       [](D d) {
         return Numbers{d.least(), d.most()};
       },
       nullptr,
       true},
      {"beta_binomial",
       {{"n", Range::kGiven}, {"a", Range::kAbove, 0, 1e5}, {"b", Range::kAbove, 0, 1e5}},
       GuessBetaBinomial,
       UnlessWiderThanBinomial},
      {"zipf",
       {{.name = "a", .floor = 1}},
       [](D d) {
         return Numbers{1 + 1 / d.MomentsOf([](double k) { return std::log(k / 0.6); }).mean};
       },
       UnlessFromOne},
      {"log_series",
       {p},
       [](D d) { return Numbers{1 - 1 / (1 + d.moments.mean * std::log1p(d.moments.mean))}; },
       UnlessFromOne},
  };
}

}  // namespace headwater::fitting
