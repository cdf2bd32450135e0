#include "server/main/grpc_log.h"

#include <grpcpp/version_info.h>
#include <spdlog/spdlog.h>

#include <string_view>

#define HEADWATER_GRPC_LOGS_BY_ABSEIL (GRPC_CPP_VERSION_MAJOR > 1 || GRPC_CPP_VERSION_MINOR >= 65)

#if HEADWATER_GRPC_LOGS_BY_ABSEIL
#include "absl/log/globals.h"
#include "absl/log/initialize.h"
#include "absl/log/log_sink.h"
#include "absl/log/log_sink_registry.h"
#else
#include <grpc/support/log.h>
#endif

namespace headwater::server {
namespace {

void LogForGrpc(bool error, std::string_view text) {
  spdlog::log(error ? spdlog::level::warn : spdlog::level::debug, "gRPC: {}", text);
}

}  // namespace

void AdoptGrpcLog() {
#if HEADWATER_GRPC_LOGS_BY_ABSEIL
  struct Sink : absl::LogSink {
    void Send(const absl::LogEntry& line) override {
      LogForGrpc(line.log_severity() >= absl::LogSeverity::kError, line.text_message());
    }
  };
  absl::InitializeLog();
  absl::SetStderrThreshold(absl::LogSeverityAtLeast::kFatal);
  absl::AddLogSink(new Sink);  // Never freed: gRPC's threads outlive main.
#else
  gpr_set_log_function([](gpr_log_func_args* line) {
    LogForGrpc(line->severity == GPR_LOG_SEVERITY_ERROR, line->message);
  });
#endif
}

}  // namespace headwater::server
