// The worker's side of the audit, with no gRPC, thread or clock. Its owner calls NextReport every
// kInterval, sends what it gets to MonitorService/Audit, and hands back the reply or the failure.
#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "client/local/audit_account.h"

namespace headwater::internal {

// Its memory is bounded whatever is drawn. Safe to share between threads. A forked child must
// neither use nor destroy its parent's log or accounts, whose locks may be held.
class AuditLog {
 public:
  static constexpr std::chrono::milliseconds kInterval{300};

  AuditLog();

  // The same account for as long as anyone holds it. Keep it to save the look-up.
  std::shared_ptr<AuditAccount> Open(const std::string& stream, const std::string& fingerprint);

  // Asks for one stream's verdict. Send it at a checkout and give the reply to TakeVerdicts, so
  // that a blocked stream's first draw is refused. Its failure needs no handling.
  v1::AuditRequest Enquiry(const std::string& stream, const std::string& fingerprint);
  void TakeVerdicts(const v1::AuditResponse& reply);

  // Nothing if no call is due. TakeReply or TakeFailure must follow before the next.
  std::optional<v1::AuditRequest> NextReport();
  // The same at the end, when only what has been drawn matters. Repeat until it gives nothing, a
  // call fails or time is up.
  std::optional<v1::AuditRequest> LastReport();
  void TakeReply(const v1::AuditResponse& reply);
  // The next draw warns, once, and drawing goes on. A report that may yet get through is kept.
  void TakeFailure(const absl::Status& failure);

  // For after the last report: the warnings that no draw has carried, and any fault.
  std::vector<std::string> TakeLastWords();

 private:
  using Name = std::pair<std::string, std::string>;  // The stream and its fingerprint.

  std::optional<v1::AuditRequest> Report(bool with_enquiries);
  void MakeRoom();
  void Notify(bool& has_been_said, std::string notice);

  const std::shared_ptr<AuditCommons> commons_ = std::make_shared<AuditCommons>();
  const std::string worker_;

  std::mutex mutex_;
  std::map<Name, std::shared_ptr<AuditAccount>> accounts_;
  size_t room_;
  Name resume_at_;  // Where the last report was full.
  std::optional<v1::AuditRequest> unanswered_;
  uint64_t turns_ = 0;
  bool was_refused_ = false;
  bool said_away_ = false;
  bool said_refused_ = false;
  bool said_stream_refused_ = false;
};

}  // namespace headwater::internal
