#include "client/local/audit_log.h"

#include <unistd.h>

#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"
#include "proto/mapping/audit.h"

namespace headwater::internal {
namespace {

constexpr size_t kKeptAccounts = 2048;
// A verdict comes a little after the values that lead to it, so a stream is asked after for this
// many turns from its last draw, and from then on seldom.
constexpr uint64_t kAttentiveTurns = 10;
constexpr uint64_t kTurnsBetweenRareCalls = 32;

std::string WorkerName() {
  std::array<char, 128> host = {};
  gethostname(host.data(), host.size() - 1);
  std::string name = absl::StrCat(host.data(), ":", getpid());
  std::erase_if(name, [](char c) { return c < ' ' || c > '~'; });  // A string field is UTF-8.
  return name;
}

bool MayPassLater(const absl::Status& failure) {
  return !absl::IsUnimplemented(failure) && !absl::IsUnauthenticated(failure) &&
         !absl::IsPermissionDenied(failure) && !absl::IsInvalidArgument(failure);
}

v1::StreamReport& AddStream(v1::AuditRequest& request, const std::string& stream,
                            const std::string& fingerprint) {
  v1::StreamReport& report = *request.add_streams();
  report.set_stream(stream);
  report.set_fingerprint(fingerprint);
  return report;
}

}  // namespace

AuditLog::AuditLog() : worker_(WorkerName()), room_(kKeptAccounts) {}

std::shared_ptr<AuditAccount> AuditLog::Open(const std::string& stream,
                                             const std::string& fingerprint) {
  Name name(stream, fingerprint);
  const std::lock_guard lock(mutex_);
  if (const auto found = accounts_.find(name); found != accounts_.end()) return found->second;
  if (accounts_.size() >= room_) MakeRoom();
  return accounts_[std::move(name)] = std::make_shared<AuditAccount>(commons_);
}

// Forgets accounts that nobody holds: first those with nothing to tell or to be told.
void AuditLog::MakeRoom() {
  for (const bool at_a_loss : {false, true}) {
    for (auto entry = accounts_.begin();
         entry != accounts_.end() && accounts_.size() > kKeptAccounts / 2;) {
      AuditAccount& account = *entry->second;
      if (entry->second.use_count() > 1 || (!at_a_loss && (account.has_news_ || !account.quiet_))) {
        ++entry;
        continue;
      }
      v1::StreamReport lost;
      account.Drain(lost);
      entry = accounts_.erase(entry);
    }
  }
  room_ = std::max(kKeptAccounts, 2 * accounts_.size());
}

v1::AuditRequest AuditLog::Enquiry(const std::string& stream, const std::string& fingerprint) {
  Open(stream, fingerprint);
  v1::AuditRequest request;
  request.set_worker(worker_);
  AddStream(request, stream, fingerprint);
  return request;
}

std::optional<v1::AuditRequest> AuditLog::NextReport() {
  const std::lock_guard lock(mutex_);
  if (++turns_ % kTurnsBetweenRareCalls != 0 && was_refused_) return std::nullopt;
  return Report(true);
}

std::optional<v1::AuditRequest> AuditLog::LastReport() {
  const std::lock_guard lock(mutex_);
  return was_refused_ ? std::nullopt : Report(false);
}

std::optional<v1::AuditRequest> AuditLog::Report(bool with_enquiries) {
  if (unanswered_) return unanswered_;
  v1::AuditRequest request;
  request.set_worker(worker_);
  auto entry = accounts_.lower_bound(resume_at_);
  for (size_t seen = 0; seen < accounts_.size(); ++seen, ++entry) {
    if (entry == accounts_.end()) entry = accounts_.begin();
    const auto& [name, account] = *entry;
    if (request.streams_size() == mapping::kMostAuditedStreams) {
      resume_at_ = name;
      break;
    }
    const bool enquires = with_enquiries && (++account->idle_turns_ <= kAttentiveTurns ||
                                             turns_ % kTurnsBetweenRareCalls == 0);
    if (enquires || account->has_news_) account->Drain(AddStream(request, name.first, name.second));
  }
  if (!request.streams().empty()) unanswered_ = std::move(request);
  return unanswered_;
}

void AuditLog::TakeReply(const v1::AuditResponse& reply) {
  TakeVerdicts(reply);
  const std::lock_guard lock(mutex_);
  unanswered_.reset();
  was_refused_ = false;
}

void AuditLog::TakeVerdicts(const v1::AuditResponse& reply) {
  const std::lock_guard lock(mutex_);
  for (const v1::StreamAnswer& answer : reply.streams()) {
    if (!answer.not_audited().empty()) {
      Notify(said_stream_refused_,
             absl::StrCat("the server does not audit ", answer.stream(),
                          ", so its values go untested: ", answer.not_audited()));
    } else if (const auto found = accounts_.find({answer.stream(), answer.fingerprint()});
               found != accounts_.end()) {
      found->second->Take(answer);
    }
  }
  if (reply.fault().empty()) return;
  const std::lock_guard commons_lock(commons_->mutex);
  commons_->fault.Update(absl::InternalError(reply.fault()));
  commons_->urgent = true;
}

void AuditLog::TakeFailure(const absl::Status& failure) {
  const std::lock_guard lock(mutex_);
  if (MayPassLater(failure)) {
    Notify(said_away_, absl::StrCat("the server is away, so drawing goes on without its audit ",
                                    "until it is back: ", failure.message()));
    return;
  }
  unanswered_.reset();
  was_refused_ = true;
  Notify(said_refused_,
         absl::IsUnimplemented(failure)
             ? "the server is too old to audit values that are computed here, so they go untested"
             : absl::StrCat("the server refuses the audit, so values go untested: ",
                            failure.message()));
}

void AuditLog::Notify(bool& has_been_said, std::string notice) {
  if (std::exchange(has_been_said, true)) return;
  const std::lock_guard lock(commons_->mutex);
  commons_->notices.push_back(std::move(notice));
  commons_->urgent = true;
}

std::vector<std::string> AuditLog::TakeLastWords() {
  std::vector<std::string> words = commons_->TakeNotices();
  const std::lock_guard lock(commons_->mutex);
  if (!commons_->fault.ok()) words.emplace_back(commons_->fault.message());
  return words;
}

}  // namespace headwater::internal
