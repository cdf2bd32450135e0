#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <variant>

namespace headwater::server {

// The server's flags, which settings.cc describes.
struct Settings {
  std::string listen = "127.0.0.1:50051";
  std::string http = "127.0.0.1:8080";
  bool http_is_default = true;
  std::string store = "headwater.db";
  bool no_implicit_seeds = false;
  std::string log_level = "info";

  std::string tokens;
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  bool insecure = false;

  double false_alarm_budget = 1e-9;
  double monitor_cpu = 0.05;
  bool no_monitor = false;

  int64_t max_seeds = 1'000'000;
  int64_t max_streams = 10'000'000;
  int64_t max_claims = 10'000'000;
  int64_t max_cursors = 10'000'000;
  int64_t max_request_ids = 20'000'000;
  int max_calls = 32'768;
  int cores = 0;
  int request_memory_mib = 256;
  int reply_memory_mib = 256;
  int table_memory_mib = 64;
  int max_connection_age_seconds = 300;
  bool distant_clients = false;
  int drain_seconds = 5;
};

// The settings, or the status to exit with after printing help or a refusal.
std::variant<Settings, int> ParseSettings(int argc, char** argv);

}  // namespace headwater::server
