#pragma once

#include "headwater/v1/health.pb.h"
#include "server/monitor/watch.h"
#include "server/registry/stream.h"

namespace headwater::server {

struct ReportOptions {
  bool with_history = false;
  bool monitor_off = false;
};

// `watch` is null if the stream has not been served, and `verdict` if it has not failed.
v1::StreamHealth ReportHealth(const Stream& stream, Watch* watch, const v1::Verdict* verdict,
                              const ReportOptions& options);

}  // namespace headwater::server
