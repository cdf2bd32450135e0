// Prices an arithmetic Asian call three ways, and tabulates each way's error against the number of
// paths. Every replication is a substream: for Sobol's points, an independent scrambling.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include "headwater/headwater.h"
#include "must.h"

namespace {

constexpr double kSpot = 100;
constexpr double kStrike = 100;
constexpr double kRate = 0.05;
constexpr double kVolatility = 0.2;
constexpr double kYears = 1;
constexpr int kFixings = 16;
constexpr int kReplications = 32;
// Powers of two, at which Sobol's points are at their most even.
constexpr std::array<int, 5> kPathCounts = {64, 256, 1024, 4096, 16384};

struct Pricer {
  const char* name;
  std::string seed;
  std::string engine;
  bool antithetic = false;
  // A bridge spends the first and best coordinates of a point on the path's broad shape.
  headwater::PathMethod method = headwater::PathMethod::kSteps;
  // For each count of paths, each replication's price.
  std::array<std::vector<double>, kPathCounts.size()> prices = {};
};

double DiscountedPayoff(std::span<const double> path) {
  const double average = std::accumulate(path.begin(), path.end(), 0.0) / kFixings;
  return std::exp(-kRate * kYears) * std::max(average - kStrike, 0.0);
}

// With antithetic pairs, paths 2k and 2k + 1 come from the same address.
void DrawPayoffs(const Pricer& pricer, const headwater::Stream& stream, uint64_t replication,
                 std::span<double> payoffs) {
  const auto law = headwater::GeometricBrownian({.steps = kFixings,
                                                 .time = kYears,
                                                 .start = kSpot,
                                                 .drift = kRate,
                                                 .volatility = kVolatility,
                                                 .method = pricer.method});
  const size_t sides = pricer.antithetic ? 2 : 1;
  std::vector<double> paths(payoffs.size() / sides * kFixings);
  for (size_t side = 0; side < sides; ++side) {
    Must(stream.Fill(law, paths, {.substream = replication, .antithetic = side == 1}));
    for (size_t k = 0; k < payoffs.size() / sides; ++k) {
      payoffs[sides * k + side] =
          DiscountedPayoff(std::span(paths).subspan(k * kFixings, kFixings));
    }
  }
}

void Replicate(const headwater::Client& client, Pricer& pricer) {
  headwater::v1::SeedDefinition definition;
  definition.set_engine(pricer.engine);
  Must(client.CreateSeed(pricer.seed, definition));
  const headwater::Stream stream = Must(client.Checkout(pricer.seed + "/" + pricer.name));

  std::vector<double> payoffs(kPathCounts.back());
  for (uint64_t replication = 0; replication < kReplications; ++replication) {
    DrawPayoffs(pricer, stream, replication, payoffs);
    for (size_t row = 0; row < kPathCounts.size(); ++row) {
      const int n = kPathCounts[row];
      pricer.prices[row].push_back(std::accumulate(payoffs.begin(), payoffs.begin() + n, 0.0) / n);
    }
  }
}

double Mean(const std::vector<double>& prices) {
  return std::accumulate(prices.begin(), prices.end(), 0.0) / kReplications;
}

double StandardDeviation(const std::vector<double>& prices) {
  const double mean = Mean(prices);
  double squares = 0;
  for (const double price : prices) squares += (price - mean) * (price - mean);
  return std::sqrt(squares / (kReplications - 1));
}

void PrintErrors(std::span<const Pricer> pricers) {
  std::printf("Standard error of a price from n paths, over %d replications\n%6s", kReplications,
              "n");
  for (const Pricer& pricer : pricers) std::printf("%12s", pricer.name);
  for (size_t row = 0; row < kPathCounts.size(); ++row) {
    std::printf("\n%6d", kPathCounts[row]);
    for (const Pricer& pricer : pricers)
      std::printf("%12.5f", StandardDeviation(pricer.prices[row]));
  }
  std::printf("\n\nPrice from all replications, and its standard error\n");
  for (const Pricer& pricer : pricers) {
    std::printf("%-12s%.5f +- %.5f\n", pricer.name, Mean(pricer.prices.back()),
                StandardDeviation(pricer.prices.back()) / std::sqrt(kReplications));
  }
}

}  // namespace

int main() {
  const headwater::Client client = Must(headwater::Client::Connect());
  std::array<Pricer, 3> pricers = {
      {{.name = "plain", .seed = "asian-option", .engine = "philox4x32"},
       {.name = "antithetic", .seed = "asian-option", .engine = "philox4x32", .antithetic = true},
       {.name = "sobol",
        .seed = "asian-option-sobol",
        .engine = "sobol(dimension=" + std::to_string(kFixings) + ",randomise=owen)",
        .method = headwater::PathMethod::kBridge}}};
  for (Pricer& pricer : pricers) Replicate(client, pricer);
  PrintErrors(pricers);
}
