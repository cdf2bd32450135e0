// An M/M/1 queue, with a stream for each source of randomness and a substream for each
// replication. Giving two designs the same substreams (common random numbers) lets them face the
// same customers, so that their difference is measured far more sharply.
#include <headwater/headwater.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "must.h"

namespace {

constexpr double kArrivalRate = 0.8;
constexpr double kSlowRate = 1.0;
constexpr double kFastRate = 1.05;
constexpr int kWarmUp = 2'000;
constexpr int kCustomers = 50'000;
constexpr int kReplications = 100;
constexpr double kStudentT = 1.9842;  // Two-sided 95%, on kReplications - 1 degrees of freedom.

struct Queue {
  headwater::Stream arrivals;
  headwater::Stream service;
};

// The mean wait before service, by Lindley's recursion.
double MeanWait(const Queue& queue, double service_rate, int replication) {
  headwater::BufferedReader<double> gaps(queue.arrivals.Read(replication),
                                         headwater::Exponential(kArrivalRate));
  headwater::BufferedReader<double> services(queue.service.Read(replication),
                                             headwater::Exponential(service_rate));
  double wait = 0;
  double total = 0;
  for (int customer = -kWarmUp; customer < kCustomers; ++customer) {
    wait = std::max(0.0, wait + Must(services.Next()) - Must(gaps.Next()));
    if (customer >= 0) total += wait;
  }
  return total / kCustomers;
}

double ExactWait(double service_rate) {
  return kArrivalRate / (service_rate * (service_rate - kArrivalRate));
}

// Prints one line, and returns the half-width of the interval.
double Report(const char* what, const std::vector<double>& results, double exact) {
  const double mean = std::accumulate(results.begin(), results.end(), 0.0) / kReplications;
  double squares = 0;
  for (const double result : results) squares += (result - mean) * (result - mean);
  const double margin = kStudentT * std::sqrt(squares / (kReplications - 1) / kReplications);
  std::printf("%-36s %.4f +- %.4f  exact %.4f\n", what, mean, margin, exact);
  return margin;
}

}  // namespace

int main() {
  const headwater::Client client = Must(headwater::Client::Connect());
  const Queue queue{Must(client.Checkout("mm1-queue/arrivals")),
                    Must(client.Checkout("mm1-queue/service"))};

  std::vector<double> slow, fast, independent, common;
  for (int replication = 0; replication < kReplications; ++replication) {
    slow.push_back(MeanWait(queue, kSlowRate, replication));
    fast.push_back(MeanWait(queue, kFastRate, replication));
    common.push_back(slow.back() - fast.back());
    independent.push_back(slow.back() - MeanWait(queue, kFastRate, kReplications + replication));
  }

  std::printf("Arrival rate %g; %d replications of %d customers; 95%% intervals\n", kArrivalRate,
              kReplications, kCustomers);
  Report("mean wait, service rate 1", slow, ExactWait(kSlowRate));
  Report("mean wait, service rate 1.05", fast, ExactWait(kFastRate));
  const double saving = ExactWait(kSlowRate) - ExactWait(kFastRate);
  const double wide = Report("difference, independent numbers", independent, saving);
  const double narrow = Report("difference, common random numbers", common, saving);
  std::printf(
      "Common random numbers make the interval %.1f times narrower, which would otherwise "
      "take %.0f times the work.\n",
      wide / narrow, wide * wide / (narrow * narrow));
}
