#include "server/main/settings.h"

#include <CLI/CLI.hpp>
#include <cstdio>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "server/main/ledger_commands.h"

namespace headwater::server {
namespace {

// CLI11's own range check lets NaN through.
CLI::Validator Between(double low, double high) {
  const std::string range = absl::StrCat("from ", low, " to ", high);
  const auto check = [=](const std::string& text) {
    double value = 0;
    const bool fits = absl::SimpleAtod(text, &value) && value >= low && value <= high;
    return fits ? "" : absl::StrCat("must be ", range, "; got ", text);
  };
  return {check, range};
}

void AddAccessFlags(CLI::App& app, Settings& settings) {
  app.option_defaults()->group("Access");
  app.add_option("--tokens", settings.tokens,
                 "A file of bearer tokens, which every call then needs");
  app.add_option("--tls-cert", settings.tls_cert, "The server's certificate chain (PEM)");
  app.add_option("--tls-key", settings.tls_key, "Its private key (PEM)");
  app.add_option("--tls-client-ca", settings.tls_client_ca,
                 "Demand client certificates that this authority signed (PEM)");
  app.add_flag("--insecure", settings.insecure,
               "Listen beyond loopback even without TLS and authentication");
}

void AddHealthFlags(CLI::App& app, Settings& settings) {
  app.option_defaults()->group("Health");
  app.add_option("--false-alarm-budget", settings.false_alarm_budget,
                 "The chance that a sound stream is ever failed")
      ->check(Between(1e-12, 0.1));
  app.add_option("--monitor-cpu", settings.monitor_cpu, "The share of one core for deep tests")
      ->check(Between(0.001, 1));
  app.add_flag("--no-monitor", settings.no_monitor, "Test nothing; for measuring what tests cost");
}

void AddLimitFlags(CLI::App& app, Settings& settings) {
  app.option_defaults()->group("Limits");
  const auto add = [&app](const char* name, auto& value, const char* help, double low,
                          double high) {
    app.add_option(name, value, help)->check(Between(low, high));
  };
  add("--max-seeds", settings.max_seeds, "Seeds in the ledger", 1, 1e12);
  add("--max-streams", settings.max_streams, "Streams in the ledger", 1, 1e12);
  add("--max-claims", settings.max_claims, "Claims in the ledger", 1, 1e12);
  add("--max-cursors", settings.max_cursors, "Cursors in the ledger", 1, 1e12);
  add("--max-request-ids", settings.max_request_ids, "Cursor moves in 24 hours", 1, 1e12);
  add("--max-calls", settings.max_calls, "Calls at once, waiting or under way", 1, 1e6);
  add("--cores", settings.cores, "Calls that compute at once; 0 is one for each core", 0, 1024);
  add("--request-memory", settings.request_memory_mib, "MiB of requests not yet answered", 16, 1e6);
  add("--reply-memory", settings.reply_memory_mib, "MiB of replies waiting to be read", 16, 1e6);
  add("--table-memory", settings.table_memory_mib, "MiB of distributions' tables kept", 0, 1e6);
  add("--max-connection-age", settings.max_connection_age_seconds,
      "Seconds until a client must reconnect, and so finds new replicas; its calls get as long "
      "again",
      1, 1e6);
  add("--drain", settings.drain_seconds, "Seconds that calls get to end after SIGTERM", 0, 3600);
}

}  // namespace

std::variant<Settings, int> ParseSettings(int argc, char** argv) {
  Settings settings;
  CLI::App app("Serves random numbers by address, for simulation. Not for keys or other secrets.",
               "headwater-server");
  app.footer(kLedgerCommandsHelp);
  app.set_version_flag("--version", "headwater-server " HEADWATER_VERSION);
  app.option_defaults()->always_capture_default()->take_last();
  app.add_option(
      "--listen", settings.listen,
      "HOST:PORT or unix:PATH for gRPC, or several with commas between; port 0 picks a free one");
  const CLI::Option* http =
      app.add_option("--http", settings.http, "HOST:PORT for the status page and metrics, or none");
  app.add_option("--store", settings.store, "The ledger: an SQLite file, or a postgresql:// URL")
      ->envname("HEADWATER_STORE");
  app.add_flag("--no-implicit-seeds", settings.no_implicit_seeds,
               "Refuse to check out an unknown seed, in place of creating it");
  app.add_flag(
      "--distant-clients", settings.distant_clients,
      "Take large requests faster over slow round trips, at a cost to crowds of small calls");
  app.add_option("--log-level", settings.log_level, "The least that is logged")
      ->check(CLI::IsMember({"debug", "info", "warning", "error"}));
  AddAccessFlags(app, settings);
  AddHealthFlags(app, settings);
  AddLimitFlags(app, settings);
  // An unset shell variable must not silently turn a check off.
  for (const char* flag : {"--store", "--tokens", "--tls-cert", "--tls-key", "--tls-client-ca"}) {
    app.get_option(flag)->check(
        [](const std::string& text) { return text.empty() ? "must not be empty" : ""; });
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ExtrasError&) {
    // Only a flag's name is repeated, since a stray argument may be a URL with a password.
    const std::string first = app.remaining().front();
    const std::string name = first.starts_with('-') ? first.substr(0, first.find('=')) : "";
    std::fprintf(stderr, "headwater-server: unexpected argument %s (see --help)\n", name.c_str());
    return 2;
  } catch (const CLI::ParseError& error) {
    std::fprintf(stderr, "headwater-server: %s (see --help)\n", error.what());
    return 2;
  }
  settings.http_is_default = http->count() == 0;
  return settings;
}

}  // namespace headwater::server
