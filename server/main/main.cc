#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include "server/access/endpoint.h"
#include "server/main/listener.h"
#include "server/main/process.h"
#include "server/main/settings.h"
#include "server/service/catalogue_service.h"
#include "server/service/monitor_service.h"
#include "server/service/reflection_service.h"
#include "server/service/seed_service.h"
#include "server/service/stream_service.h"
#include "server/status/status_server.h"

namespace headwater::server {
namespace {

absl::StatusOr<Endpoint> AllowedEndpoint(const Settings& settings, absl::string_view flag,
                                         absl::string_view text) {
  const bool tls = !settings.tls_cert.empty();
  const bool authenticated = !settings.tokens.empty() || !settings.tls_client_ca.empty();
  HW_ASSIGN_OR_RETURN(const Endpoint endpoint, Endpoint::Parse(flag, text));
  HW_RETURN_IF_ERROR(CheckExposure(flag, endpoint, tls, authenticated, settings.insecure));
  return endpoint;
}

struct StatusPage {
  std::unique_ptr<StatusServer> server;
  std::string where = "no status page";
};

template <typename... Sources>
absl::StatusOr<StatusPage> StartStatusPage(std::optional<Endpoint> endpoint,
                                           const Settings& settings, Sources&... sources) {
  if (!endpoint) return StatusPage{};
  auto server = StatusServer::Start(
      {*endpoint, settings.tls_cert, settings.tls_key, settings.tls_client_ca}, sources...);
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
  HW_ASSIGN_OR_RETURN(const Endpoint for_calls,
                      AllowedEndpoint(settings, "--listen", settings.listen));
  std::optional<Endpoint> for_pages;
  if (settings.http != "none") {
    HW_ASSIGN_OR_RETURN(for_pages, AllowedEndpoint(settings, "--http", settings.http));
  }
  HW_ASSIGN_OR_RETURN(const auto policy, AccessPolicy::Load(settings.tokens));
  HW_ASSIGN_OR_RETURN(const auto ledger, Ledger::Open(settings.store));
  Registry registry(*ledger, {.implicit_seeds = !settings.no_implicit_seeds,
                              .max_seeds = static_cast<uint64_t>(settings.max_seeds),
                              .max_streams = static_cast<uint64_t>(settings.max_streams)});
  Monitor::Options watching;
  watching.false_alarm_budget = settings.false_alarm_budget;
  watching.cpu_budget = settings.monitor_cpu;
  watching.enabled = !settings.no_monitor;
  watching.on_machine_fault = [](const absl::Status& /*logged*/) { RequestStop(); };
  HW_ASSIGN_OR_RETURN(const auto monitor, Monitor::Start(*ledger, watching));

  Metrics metrics;
  Gate gate(*policy, metrics, settings.max_calls);
  CursorHandler cursors(*ledger);
  DrawHandler draws(gate, cursors, *monitor, metrics,
                    {.reply_bytes = static_cast<size_t>(settings.reply_memory_mib) << 20,
                     .table_bytes = static_cast<size_t>(settings.table_memory_mib) << 20});
  StreamService streams(gate, cursors, registry, draws);
  SeedService seeds(gate, *ledger, registry);
  MonitorService health(gate, *ledger, registry, *monitor);
  CatalogueService catalogue(gate);
  ReflectionService reflection;
  HW_ASSIGN_OR_RETURN(
      const Listener listener,
      Listen(for_calls, settings, {&streams, &seeds, &health, &catalogue, &reflection}));
  reflection.RelayTo(listener.server->InProcessChannel({}));
  HW_ASSIGN_OR_RETURN(const StatusPage page, StartStatusPage(for_pages, settings, *ledger, registry,
                                                             *monitor, metrics, *policy));
  spdlog::info("headwater-server {} with the ledger at {}", HEADWATER_VERSION, ledger->location());
  spdlog::info("serving on {}, {}", listener.endpoint.ToString(), page.where);

  AwaitStop();
  grpc::HealthCheckServiceInterface& standard_health = *listener.server->GetHealthCheckService();
  if (monitor->totals().machine_fault) {
    // A restart would hide the fault, so the process stays up to show it, and serves no values.
    standard_health.Shutdown();
    spdlog::critical("this machine computed a wrong value, and serves no more");
    AwaitStop();
  }
  spdlog::info("draining");
  standard_health.Shutdown();
  gate.Close();
  listener.server->Shutdown(std::chrono::system_clock::now() +
                            std::chrono::seconds(settings.drain_seconds));
  spdlog::info("stopped");
  return absl::OkStatus();
}

int RunServer(int argc, char** argv) {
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
