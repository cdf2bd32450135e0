#include "client/local/audit_sender.h"

#include <cstdio>
#include <cstdlib>
#include <set>
#include <utility>

#include "absl/time/clock.h"
#include "headwater/internal/fork_guard.h"

namespace headwater::internal {
namespace {

constexpr absl::string_view kAuditMethod = "MonitorService/Audit";
constexpr absl::Duration kTimeForLastReports = absl::Seconds(1);

// exit() destroys no client on the stack or the heap, and its thread must not outlive the program's
// static objects.
struct LiveSenders {
  static LiveSenders& Get() {
    static LiveSenders* const kOnly = [] {
      auto* const senders = new LiveSenders();
      std::atexit([] { Get().StopAll(); });
      return senders;
    }();
    return *kOnly;
  }

  void StopAll() {
    if (fork_guard.inherited()) return;
    const std::lock_guard lock(mutex);
    for (AuditSender* const sender : all) {
      // What `on_warning` refers to may be gone by now.
      for (const std::string& word : sender->Stop()) {
        std::fprintf(stderr, "headwater: warning: %s\n", word.c_str());
      }
    }
  }

  ForkGuard fork_guard;
  std::mutex mutex;
  std::set<AuditSender*> all;
};

}  // namespace

AuditSender::AuditSender(std::shared_ptr<Transport> server)
    : server_(std::move(server)), thread_([this] { Run(); }) {
  LiveSenders& live = LiveSenders::Get();
  const std::lock_guard lock(live.mutex);
  live.all.insert(this);
}

AuditSender::~AuditSender() {
  Stop();
  LiveSenders& live = LiveSenders::Get();
  const std::lock_guard lock(live.mutex);
  live.all.erase(this);
}

void AuditSender::Enquire(const v1::StreamDescriptor& stream) {
  v1::AuditResponse reply;
  if (server_->Call(kAuditMethod, log_.Enquiry(stream.stream(), stream.fingerprint()), reply)
          .ok()) {
    log_.TakeVerdicts(reply);
  }
}

std::vector<std::string> AuditSender::Stop() {
  std::vector<std::string> last_words;
  std::call_once(stopped_, [&] {
    stopping_.Notify();
    thread_.join();
    last_words = log_.TakeLastWords();
  });
  return last_words;
}

void AuditSender::Run() {
  while (!stopping_.WaitForNotificationWithTimeout(absl::FromChrono(AuditLog::kInterval))) {
    const std::optional<v1::AuditRequest> report = log_.NextReport();
    // The end is not made to wait twice for a server that is away.
    if (report && !Send(*report) && stopping_.HasBeenNotified()) return;
  }
  for (const absl::Time limit = absl::Now() + kTimeForLastReports; absl::Now() < limit;) {
    const std::optional<v1::AuditRequest> report = log_.LastReport();
    if (!report || !Send(*report)) return;
  }
}

bool AuditSender::Send(const v1::AuditRequest& report) {
  v1::AuditResponse reply;
  const absl::Status status = server_->Call(kAuditMethod, report, reply);
  status.ok() ? log_.TakeReply(reply) : log_.TakeFailure(status);
  return status.ok();
}

}  // namespace headwater::internal
