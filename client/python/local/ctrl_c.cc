// Python tells of a signal only to a thread that holds the GIL. A poll cannot take it, since its
// holder may be waiting for the table under way, or to fork. So this listens in front of Python.
#include "client/python/local/ctrl_c.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <csignal>

#include "core/base/interrupt.h"

namespace headwater::python {
namespace {

// Short work ends soon anyway, and is spared the system calls.
constexpr int kPollsBeforeListening = 256;

std::atomic<bool> heard_ctrl_c = false;
std::atomic<void (*)(int)> pythons_handler = nullptr;

void HearCtrlC(int signal) {
  pythons_handler.load()(signal);
  heard_ctrl_c = true;
}

class CtrlCListener {
 public:
  ~CtrlCListener() {
    if (listening_) sigaction(SIGINT, &before_, nullptr);
  }

  bool Heard() {
    if (polls_ < kPollsBeforeListening && ++polls_ == kPollsBeforeListening) Listen();
    return listening_ && heard_ctrl_c;
  }

 private:
  void Listen() {
    if (syscall(SYS_gettid) != getpid() || sigaction(SIGINT, nullptr, &before_) != 0) return;
    const auto handler = before_.sa_handler;
    if ((before_.sa_flags & SA_SIGINFO) != 0 || handler == SIG_DFL || handler == SIG_IGN) return;
    if (handler != HearCtrlC) pythons_handler = handler;  // A forked child may have inherited it.
    heard_ctrl_c = false;
    struct sigaction ours = before_;
    ours.sa_handler = HearCtrlC;
    listening_ = sigaction(SIGINT, &ours, nullptr) == 0;
  }

  int polls_ = 0;
  bool listening_ = false;
  struct sigaction before_ = {};
};

struct StoppedByCtrlC {};

}  // namespace

void RunUntilCtrlC(absl::FunctionRef<void()> work) {
  CtrlCListener listener;
  const core::ScopedInterruptHook hook([&listener](core::Activity /*activity*/) {
    if (listener.Heard()) throw StoppedByCtrlC();
  });
  try {
    work();
  } catch (const StoppedByCtrlC&) {
    // The caller sees that the work is not done.
  }
}

}  // namespace headwater::python
