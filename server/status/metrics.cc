#include "server/status/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>
#include <unistd.h>

#include <atomic>
#include <ctime>
#include <fstream>
#include <map>
#include <mutex>
#include <utility>
#include <vector>

#include "server/ledger/ledger_state.h"
#include "server/monitor/monitor.h"

namespace headwater::server {
namespace {

using prometheus::MetricType;

struct Reading {
  uint64_t value = 0;
  const char* label_value = nullptr;
};

// For numbers that are kept elsewhere and read at each scrape.
prometheus::MetricFamily Readings(const char* name, const char* help, MetricType type,
                                  const std::vector<Reading>& readings,
                                  const char* label = nullptr) {
  prometheus::MetricFamily family{name, help, type, {}};
  for (const Reading& reading : readings) {
    prometheus::ClientMetric& metric = family.metric.emplace_back();
    if (label != nullptr) metric.label.push_back({label, reading.label_value});
    metric.counter.value = metric.gauge.value = static_cast<double>(reading.value);
  }
  return family;
}

uint64_t ResidentBytes() {
  uint64_t total_pages = 0;
  uint64_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> total_pages >> resident_pages;
  return resident_pages * static_cast<uint64_t>(sysconf(_SC_PAGESIZE));
}

}  // namespace

struct Metrics::State {
  struct Series {
    prometheus::Counter* calls = nullptr;
    prometheus::Histogram* seconds = nullptr;
  };

  // A family builds labels and buckets at each look-up, which is too slow for every call.
  Series Find(absl::string_view method, absl::StatusCode code) {
    const std::lock_guard lock(mutex);
    Series& found = series[{method, code}];
    if (found.calls == nullptr) {
      const std::string name(method);
      found.calls = &calls.Add({{"method", name}, {"code", absl::StatusCodeToString(code)}});
      found.seconds = &seconds.Add({{"method", name}},
                                   prometheus::Histogram::BucketBoundaries{
                                       1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 60});
    }
    return found;
  }

  prometheus::Registry registry;
  prometheus::Family<prometheus::Counter>& calls = prometheus::BuildCounter()
                                                       .Name("headwater_calls_total")
                                                       .Help("Calls that have ended.")
                                                       .Register(registry);
  prometheus::Family<prometheus::Histogram>& seconds = prometheus::BuildHistogram()
                                                           .Name("headwater_call_seconds")
                                                           .Help("How long calls took.")
                                                           .Register(registry);
  std::mutex mutex;
  std::map<std::pair<absl::string_view, absl::StatusCode>, Series> series;
  std::atomic<int64_t> in_flight = 0;
  std::atomic<uint64_t> values = 0;
  std::atomic<uint64_t> bytes = 0;
  std::atomic<uint64_t> out_of_memory = 0;
  std::atomic<uint64_t> refused_connections = 0;
  uint64_t start_time = static_cast<uint64_t>(std::time(nullptr));
};

Metrics::Metrics() : state_(std::make_unique<State>()) {}
Metrics::~Metrics() = default;

void Metrics::CallStarted() { ++state_->in_flight; }

void Metrics::CallEnded(absl::string_view method, absl::StatusCode code, double seconds) {
  --state_->in_flight;
  const State::Series series = state_->Find(method, code);
  series.calls->Increment();
  series.seconds->Observe(seconds);
}

void Metrics::ValuesServed(uint64_t values, uint64_t bytes) {
  state_->values += values;
  state_->bytes += bytes;
}

void Metrics::OutOfMemory() { ++state_->out_of_memory; }
void Metrics::ConnectionRefused() { ++state_->refused_connections; }

std::string Metrics::Expose(const Monitor& monitor, const LedgerState& ledger, bool serving) const {
  const Monitor::Totals totals = monitor.totals();
  std::vector<prometheus::MetricFamily> families = state_->registry.Collect();
  families.insert(
      families.end(),
      {Readings("headwater_calls_in_flight", "Calls under way.", MetricType::Gauge,
                {{static_cast<uint64_t>(std::max<int64_t>(state_->in_flight, 0))}}),
       Readings("headwater_values_served_total", "Values sent, rereads included.",
                MetricType::Counter, {{state_->values}}),
       Readings("headwater_bytes_served_total", "Bytes of the values sent.", MetricType::Counter,
                {{state_->bytes}}),
       Readings("headwater_out_of_memory_total", "Calls for which the system refused memory.",
                MetricType::Counter, {{state_->out_of_memory}}),
       Readings("headwater_connections_refused_total",
                "gRPC connections closed for want of file descriptors.", MetricType::Counter,
                {{state_->refused_connections}}),
       Readings("headwater_streams", "Streams that this server watches.", MetricType::Gauge,
                {{totals.untested, "untested"},
                 {totals.healthy, "healthy"},
                 {totals.suspect, "suspect"},
                 {totals.failed, "failed"}},
                "status"),
       Readings("headwater_streams_blocked", "Failed streams whose draws are refused.",
                MetricType::Gauge, {{totals.blocked}}),
       Readings("headwater_values_tested_total", "Values that each kind of check has seen.",
                MetricType::Counter,
                {{totals.screened_values, "screen"},
                 {totals.deep_tested_values, "deep"},
                 {totals.recomputed_values, "recompute"}},
                "by"),
       Readings("headwater_confirmations_total", "Checks of suspect streams on fresh windows.",
                MetricType::Counter, {{totals.confirmations}}),
       Readings("headwater_machine_fault", "1 once this machine has computed a wrong value.",
                MetricType::Gauge, {{totals.machine_fault ? 1U : 0U}}),
       Readings("headwater_serving", "1 while /healthz passes.", MetricType::Gauge,
                {{serving ? 1U : 0U}}),
       Readings("headwater_values_audited_total",
                "Values that workers have computed and reported, rereads included.",
                MetricType::Counter, {{totals.audited_values}}),
       Readings("headwater_worker_faults_total", "Reports in which a worker's value was wrong.",
                MetricType::Counter, {{totals.worker_faults}}),
       Readings(
           "headwater_ledger_write_failures_total",
           "Transactions that failed because the ledger is out of reach, unwritable or damaged.",
           MetricType::Counter, {{ledger.failed_transactions}}),
       Readings("headwater_ledger_refusals_total", "Writes that the ledger refused.",
                MetricType::Counter,
                {{ledger.behind, "behind"}, {ledger.held, "held"}, {ledger.full, "full"}},
                "reason"),
       Readings("process_resident_memory_bytes", "Resident memory.", MetricType::Gauge,
                {{ResidentBytes()}}),
       Readings("process_start_time_seconds", "When the server started, in Unix time.",
                MetricType::Gauge, {{state_->start_time}})});
  return prometheus::TextSerializer().Serialize(families);
}

}  // namespace headwater::server
