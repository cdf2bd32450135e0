#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include "server/access/endpoint.h"
#include "server/main/ledger_commands.h"
#include "server/main/listener.h"
#include "server/main/process.h"
#include "server/main/settings.h"
#include "server/service/catalogue_service.h"
#include "server/service/monitor_service.h"
#include "server/service/seed_service.h"
#include "server/service/stream_service.h"
#include "server/standard/health_service.h"
#include "server/standard/reflection_service.h"
#include "server/status/status_server.h"

namespace headwater::server {
namespace {

absl::Status CheckAllowed(const Settings& settings, absl::string_view flag,
                          const Endpoint& endpoint) {
  const bool tls = !settings.tls_cert.empty();
  const bool authenticated = !settings.tokens.empty() || !settings.tls_client_ca.empty();
  return CheckExposure(flag, endpoint, tls, authenticated, settings.insecure);
}

size_t Mebibytes(int count) { return static_cast<size_t>(count) << 20; }

struct StatusPage {
  std::unique_ptr<StatusServer> server;
  std::string where = "no status page";
};

template <typename... Sources>
absl::StatusOr<StatusPage> StartStatusPage(std::optional<Endpoint> endpoint,
                                           const Settings& settings, Listener& listener,
                                           const Gate& gate, Sources&... sources) {
  if (!endpoint) return StatusPage{};
  auto server =
      StatusServer::Start({*endpoint, settings.tls_cert, settings.tls_key, settings.tls_client_ca,
                           [&listener] { return listener.Probe(); },
                           [&gate] { return !gate.CheckOpen().ok(); }, Acceptor::IsFull},
                          sources...);
  if (!server.ok()) {
    // Much else uses port 8080, and that should not keep anyone from a first draw.
    if (!settings.http_is_default) return server.status();
    spdlog::warn("{}; give --http another address", std::string(server.status().message()));
    return StatusPage{};
  }
  endpoint->port = (*server)->port();
  return StatusPage{*std::move(server),
                    absl::StrCat("status page at ", settings.tls_cert.empty() ? "http" : "https",
                                 "://", endpoint->ToString(), "/")};
}

absl::Status Serve(const Settings& settings) {
  HW_ASSIGN_OR_RETURN(const auto for_calls, Endpoint::ParseList("--listen", settings.listen));
  for (const Endpoint& each : for_calls) {
    HW_RETURN_IF_ERROR(CheckAllowed(settings, "--listen", each));
  }
  std::optional<Endpoint> for_pages;
  if (settings.http != "none") {
    HW_ASSIGN_OR_RETURN(for_pages, Endpoint::Parse("--http", settings.http));
    HW_RETURN_IF_ERROR(CheckAllowed(settings, "--http", *for_pages));
  }
  HW_ASSIGN_OR_RETURN(const auto policy, AccessPolicy::Load(settings.tokens));
  HW_ASSIGN_OR_RETURN(const auto ledger, Ledger::Open(settings.store));
  Registry registry(*ledger, {.implicit_seeds = !settings.no_implicit_seeds,
                              .max_seeds = static_cast<uint64_t>(settings.max_seeds),
                              .max_streams = static_cast<uint64_t>(settings.max_streams),
                              .max_claims = static_cast<uint64_t>(settings.max_claims),
                              .max_cursors = static_cast<uint64_t>(settings.max_cursors),
                              .max_request_ids = static_cast<uint64_t>(settings.max_request_ids)});
  Metrics metrics;
  Methods methods;
  Gate gate(*policy, metrics,
            {.calls = static_cast<size_t>(settings.max_calls),
             .request_bytes = Mebibytes(settings.request_memory_mib)});
  const size_t cores = settings.cores != 0 ? settings.cores : UsableCores();
  Dispatcher dispatcher(methods, gate, cores);
  HealthService standard_health(methods, dispatcher);
  ReflectionService reflection(methods);

  Monitor::Options watching;
  watching.false_alarm_budget = settings.false_alarm_budget;
  watching.cpu_budget = settings.monitor_cpu;
  watching.enabled = !settings.no_monitor;
  watching.on_machine_fault = [&standard_health](const absl::Status& /*logged*/) {
    // A restart would hide the fault, so the process stays up to show it.
    standard_health.Set(HealthService::State::kFaulty);
    spdlog::critical("this machine computed a wrong value, and serves no more");
  };
  HW_ASSIGN_OR_RETURN(const auto monitor, Monitor::Start(*ledger, watching));

  CursorHandler cursors(*ledger, registry.limits());
  UsageBook usage(*ledger, {});
  DrawResources draws(*monitor, metrics, usage,
                      {.reply_bytes = Mebibytes(settings.reply_memory_mib),
                       .table_bytes = Mebibytes(settings.table_memory_mib)});
  StreamService streams(methods, cursors, registry, draws);
  SeedService seeds(methods, *ledger, registry);
  MonitorService health(methods, *ledger, registry, *monitor, usage);
  CatalogueService catalogue(methods);
  HW_ASSIGN_OR_RETURN(const auto listener,
                      Listener::Start(for_calls, settings, dispatcher, metrics));
  HW_ASSIGN_OR_RETURN(const StatusPage page,
                      StartStatusPage(for_pages, settings, *listener, gate, *ledger, registry,
                                      *monitor, usage, metrics, *policy));
  spdlog::info("headwater-server {} with the ledger at {}", HEADWATER_VERSION, ledger->location());
  spdlog::info("using {} cores and up to {} file descriptors", cores, DescriptorLimit());
  spdlog::info("serving on {}, {}", listener->addresses(), page.where);

  AwaitStop();
  spdlog::info("draining");
  gate.Close();
  standard_health.Set(HealthService::State::kStopping);
  listener->Stop(std::chrono::seconds(settings.drain_seconds));
  spdlog::info("stopped");
  return absl::OkStatus();
}

int RunServer(int argc, char** argv) {
  if (const std::optional<int> exit_status = RunLedgerCommand(argc, argv)) return *exit_status;
  const std::variant<Settings, int> parsed = ParseSettings(argc, argv);
  if (const int* exit_status = std::get_if<int>(&parsed)) return *exit_status;
  const auto& settings = std::get<Settings>(parsed);
  PrepareProcess();
  spdlog::set_default_logger(spdlog::stderr_color_mt("headwater"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %^%l%$ %v", spdlog::pattern_time_type::utc);
  spdlog::set_level(spdlog::level::from_str(settings.log_level));
  const absl::Status status = Serve(settings);
  if (!status.ok()) spdlog::error("cannot start: {}", std::string(status.message()));
  return status.ok() ? 0 : 1;
}

}  // namespace
}  // namespace headwater::server

int main(int argc, char** argv) { return headwater::server::RunServer(argc, argv); }
