// Keeps protobuf from logging each bad input.
#pragma once

#include <google/protobuf/stubs/common.h>

#if GOOGLE_PROTOBUF_VERSION < 4022000
#include <google/protobuf/stubs/logging.h>

using QuietProtobuf = google::protobuf::LogSilencer;
#else
#include "absl/log/globals.h"

struct QuietProtobuf {
  QuietProtobuf() { absl::SetMinLogLevel(absl::LogSeverityAtLeast::kFatal); }
};
#endif
