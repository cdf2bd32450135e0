#include "server/main/self_probe.h"

#include <arpa/inet.h>
#include <grpcpp/create_channel_posix.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>
#include <netinet/tcp.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "core/base/status.h"

namespace headwater::server {
namespace {

constexpr std::chrono::seconds kLongestCheck(1);
constexpr std::chrono::seconds kProbeDeadline(10);

// Empty on failure.
std::string AddressOf(int socket, int (*get)(int, sockaddr*, socklen_t*)) {
  sockaddr_storage address{};
  socklen_t size = sizeof(address);
  if (get(socket, reinterpret_cast<sockaddr*>(&address), &size) != 0) return "";
  return {reinterpret_cast<const char*>(&address), size};
}

sockaddr_storage Unpacked(const std::string& bytes) {
  sockaddr_storage address{};
  std::memcpy(&address, bytes.data(), bytes.size());
  return address;
}

// Where this host reaches a listening socket. Returns the field of its port.
in_port_t& MakeReachable(sockaddr_storage& address) {
  if (address.ss_family == AF_INET) {
    auto& four = reinterpret_cast<sockaddr_in&>(address);
    if (four.sin_addr.s_addr == INADDR_ANY) four.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    return four.sin_port;
  }
  auto& six = reinterpret_cast<sockaddr_in6&>(address);
  // A container may have IPv6 and no ::1.
  if (IN6_IS_ADDR_UNSPECIFIED(&six.sin6_addr)) {
    inet_pton(AF_INET6, "::ffff:127.0.0.1", &six.sin6_addr);
  }
  return six.sin6_port;
}

// Only a Unix socket knows its peer's process. For any other the kernel gives 0.
bool IsFromThisProcess(int socket) {
  ucred peer{};
  socklen_t size = sizeof(peer);
  return getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.pid == getpid();
}

}  // namespace

struct SelfProbe::Attempt {
  // gRPC closes `lent`, when it likes. `held` is the same socket, and keeps its address taken.
  Attempt(int held, int lent)
      : socket(held), stub(grpc::CreateInsecureChannelFromFd("self", lent)) {
    context.set_deadline(std::chrono::system_clock::now() + kProbeDeadline);
    const grpc::Slice empty;
    call = stub.PrepareUnaryCall(&context, "/grpc.health.v1.Health/Check",
                                 grpc::ByteBuffer(&empty, 1), &queue);
    call->StartCall();
    call->Finish(&reply, &status, this);
  }

  ~Attempt() {
    context.TryCancel();
    queue.Shutdown();
    void* tag = nullptr;
    for (bool ok = false; queue.Next(&tag, &ok);) {
    }
    close(socket);
  }

  bool EndsWithin(std::chrono::seconds wait) {
    void* tag = nullptr;
    bool ok = false;
    return queue.AsyncNext(&tag, &ok, std::chrono::system_clock::now() + wait) ==
           grpc::CompletionQueue::GOT_EVENT;
  }

  const int socket;
  grpc::GenericStub stub;
  grpc::CompletionQueue queue;
  grpc::ClientContext context;
  std::unique_ptr<grpc::GenericClientAsyncResponseReader> call;
  grpc::ByteBuffer reply;
  grpc::Status status;
};

SelfProbe::SelfProbe(int listening_socket) : target_(AddressOf(listening_socket, getsockname)) {
  sockaddr_storage target = Unpacked(target_);
  if (target.ss_family != AF_UNIX) MakeReachable(target);
  target_.assign(reinterpret_cast<const char*>(&target), target_.size());
}

SelfProbe::~SelfProbe() = default;

absl::Status SelfProbe::Check() {
  // A call that ended since the last check says nothing of now, unless the new one is slow too.
  if (attempt_ != nullptr && attempt_->EndsWithin({})) EndAttempt();
  if (attempt_ == nullptr) HW_RETURN_IF_ERROR(BeginAttempt());
  if (attempt_->EndsWithin(kLongestCheck)) EndAttempt();
  return last_;
}

absl::Status SelfProbe::BeginAttempt() {
  const sockaddr_storage target = Unpacked(target_);
  const auto size = static_cast<socklen_t>(target_.size());
  const int held = socket(target.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (held >= 0 && (target.ss_family == AF_UNIX || BindSource(held))) {
    const bool connecting = connect(held, reinterpret_cast<const sockaddr*>(&target), size) == 0 ||
                            errno == EINPROGRESS;
    if (const int lent = connecting ? dup(held) : -1; lent >= 0) {
      attempt_ = std::make_unique<Attempt>(held, lent);
      return absl::OkStatus();
    }
  }
  const int error = errno;
  Expect("");
  if (held >= 0) close(held);
  return absl::UnavailableError(absl::StrCat("cannot connect: ", std::strerror(error)));
}

bool SelfProbe::BindSource(int socket) {
  sockaddr_storage source = Unpacked(target_);
  MakeReachable(source) = 0;
  const int on = 1;
  const int off = 0;
  setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
  setsockopt(socket, IPPROTO_IPV6, IPV6_V6ONLY, &off, sizeof(off));
  const auto size = static_cast<socklen_t>(target_.size());
  if (bind(socket, reinterpret_cast<const sockaddr*>(&source), size) != 0) return false;
  Expect(AddressOf(socket, getsockname));
  return true;
}

void SelfProbe::EndAttempt() {
  const grpc::Status& status = attempt_->status;
  // A refusal with details comes from the server, which is then alive.
  const bool answered = status.ok() || !status.error_details().empty();
  last_ = answered ? absl::OkStatus() : absl::UnavailableError(status.error_message());
  Expect("");
  attempt_.reset();
}

void SelfProbe::Expect(std::string source) {
  const std::lock_guard lock(mutex_);
  source_ = std::move(source);
}

bool SelfProbe::Made(int accepted) const {
  if (Unpacked(target_).ss_family == AF_UNIX) return IsFromThisProcess(accepted);
  const std::lock_guard lock(mutex_);
  // No other connection can have both of these ends.
  return !source_.empty() && AddressOf(accepted, getpeername) == source_ &&
         AddressOf(accepted, getsockname) == target_;
}

}  // namespace headwater::server
