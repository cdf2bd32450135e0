#include "client/src/remote/retry.h"

#include <algorithm>
#include <random>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "client/src/remote/address.h"
#include "headwater/errors.h"
#include "headwater/internal/stop_request.h"

namespace headwater::internal {
namespace {

constexpr absl::Duration kLongWait = absl::Seconds(5);
constexpr absl::Duration kFirstPause = absl::Milliseconds(20);
constexpr absl::Duration kLongestPause = absl::Seconds(2);
constexpr absl::Duration kShortestAttempt = absl::Seconds(1);
constexpr size_t kFewTries = 4;
// A client cannot know how many servers stand behind a name.
constexpr size_t kTriesOfAName = 16;
// A channel goes round a name's addresses, but only a new one moves behind a TCP balancer.
constexpr size_t kRefusalsOfAChannel = 4;

absl::Duration Doubled(absl::Duration duration, size_t times) {
  return duration * (1 << std::min<size_t>(times, 10));
}

}  // namespace

const std::shared_ptr<grpc::Channel>& Retry::StartAttempt() {
  if (setbacks_.failures == 0) address_ = connection_.in_use();
  channel_ = connection_.ChannelTo(address_);
  return channel_;
}

// A call that is only slow gets longer each time, and so is not cut for ever.
absl::Duration Retry::ReplyTimeout() const {
  const ClientOptions& options = connection_.options();
  if (setbacks_.failures == 0) return options.reply_timeout;
  const bool untried = setbacks_.failures < connection_.addresses().size();
  const absl::Duration least = untried ? options.connect_timeout : kShortestAttempt;
  return std::min(Doubled(options.reply_timeout, setbacks_.timeouts),
                  std::max(options.retry_timeout - (absl::Now() - waiting_since_), least));
}

absl::Status Retry::After(const Failure& failure) {
  // An attempt that lasted so long had got a connection.
  const absl::Duration connected = std::max(2 * connection_.options().connect_timeout, kLongWait);
  if (failure.from_server || failure.timed_out_in_proxy ||
      absl::Now() - attempt_since_ > connected) {
    connection_.NoteReached();
  }
  if (failure.remedy == Remedy::kNone || StopRequested()) return failure.status;

  const size_t failures = ++setbacks_.failures;
  setbacks_.latest = std::string(failure.status.message());
  if (absl::IsDeadlineExceeded(failure.status)) ++setbacks_.timeouts;
  if (failure.pings_refused) connection_.StopPings();
  if (!failure.from_server ||
      (!absl::IsResourceExhausted(failure.status) && failures % kRefusalsOfAChannel == 0)) {
    connection_.Discard(address_, channel_);
  }
  if (failure.remedy == Remedy::kFewTries && ++setbacks_.doubts == kFewTries) return failure.status;

  const bool elsewhere = failure.remedy == Remedy::kElsewhere;
  if (elsewhere) {
    setbacks_.refusal = failure.status;
    ++setbacks_.refusals[address_];
  }
  if (!MoveToNextAddress()) return setbacks_.refusal;

  const size_t rounds = failures / connection_.addresses().size();
  if (rounds != 0 && !elsewhere && TimeLeft() <= absl::ZeroDuration())
    return GiveUp(failure.status);
  WarnIfLong();
  if (failures % connection_.addresses().size() == 0) {
    std::random_device entropy;
    const double jitter = std::uniform_real_distribution(0.5, 1.0)(entropy);
    const absl::Duration pause = Doubled(kFirstPause, elsewhere ? 0 : rounds - 1);
    absl::SleepFor(std::min(std::min(pause, kLongestPause) * jitter, TimeLeft()));
  }
  attempt_since_ = absl::Now();
  return absl::OkStatus();
}

void Retry::StartWaiting() { waiting_since_ = attempt_since_ = silent_since_ = absl::Now(); }

void Retry::NoteReply() {
  silent_since_ = absl::Now();
  connection_.NoteReached();
}

void Retry::WarnIfLong() const {
  if (absl::Now() - silent_since_ < kLongWait) return;
  connection_.WarnOfWait(absl::StrCat("still waiting for ", connection_.options().server, " after ",
                                      absl::ToInt64Seconds(kLongWait), " s: ",
                                      setbacks_.failures == 0 ? "no reply yet" : setbacks_.latest));
}

absl::Duration Retry::TimeLeft() const {
  const ClientOptions& options = connection_.options();
  const absl::Duration patience = connection_.reached()
                                      ? options.retry_timeout
                                      : std::min(options.connect_timeout, options.retry_timeout);
  return patience - (absl::Now() - waiting_since_);
}

bool Retry::MoveToNextAddress() {
  const std::vector<std::string>& all = connection_.addresses();
  const size_t most_tries = all.size() == 1 && MayBeSeveral(all[0]) ? kTriesOfAName : 1;
  for (size_t step = 1; step <= all.size(); ++step) {
    const size_t next = (address_ + step) % all.size();
    if (setbacks_.refusals[next] >= most_tries) continue;
    connection_.Use(address_ = next);
    return true;
  }
  return false;
}

absl::Status Retry::GiveUp(const absl::Status& latest) const {
  if (!setbacks_.refusal.ok()) return setbacks_.refusal;
  if (absl::IsResourceExhausted(latest)) return latest;
  std::string message =
      absl::StrCat("no service from ", connection_.options().server, ": ", latest.message());
  if (!connection_.reached()) {
    absl::StrAppend(&message,
                    " (is headwater-server running there, with the same TLS setting? --server or "
                    "HEADWATER_SERVER gives the address)",
                    ProxyHint(connection_.addresses()[address_]));
  }
  return WithReason(ErrorReasonOf(latest), absl::UnavailableError(message));
}

}  // namespace headwater::internal
