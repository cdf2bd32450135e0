#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "absl/synchronization/notification.h"
#include "client/local/audit_log.h"
#include "client/src/transport.h"

namespace headwater::internal {

// Sends a log's reports from a thread of its own, and the last ones when it is stopped or the
// program exits. A forked child must neither use nor destroy its parent's.
class AuditSender {
 public:
  // A call on `server` must soon give up, since the end of the program waits for it.
  explicit AuditSender(std::shared_ptr<Transport> server);
  ~AuditSender();

  AuditLog& log() { return log_; }

  // Learns a stream's verdict now.
  void Enquire(const v1::StreamDescriptor& stream);

  // Returns what the user has yet to be told, or nothing if it was stopped before.
  std::vector<std::string> Stop();

 private:
  void Run();
  bool Send(const v1::AuditRequest& report);

  const std::shared_ptr<Transport> server_;
  AuditLog log_;
  absl::Notification stopping_;
  std::once_flag stopped_;
  std::thread thread_;
};

}  // namespace headwater::internal
