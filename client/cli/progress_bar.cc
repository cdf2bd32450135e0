#include "client/cli/progress_bar.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <string>

#include "absl/time/clock.h"

namespace headwater::cli {
namespace {

bool WritesFileFromTerminal() {
  struct stat output = {};
  return isatty(STDERR_FILENO) != 0 && fstat(STDOUT_FILENO, &output) == 0 &&
         S_ISREG(output.st_mode);
}

}  // namespace

ProgressBar::ProgressBar(uint64_t total)
    : total_(total), wanted_(WritesFileFromTerminal()), start_(absl::Now()), drawn_at_(start_) {}

ProgressBar::~ProgressBar() {
  if (drawn_at_ != start_) std::fputs("\n", stderr);
}

void ProgressBar::Advance(uint64_t amount) {
  constexpr size_t kColumns = 30;
  done_ += amount;
  if (!wanted_) return;
  const absl::Time now = absl::Now();
  const bool completes_bar = done_ == total_ && drawn_at_ != start_;
  if (now - drawn_at_ < absl::Milliseconds(200) && !completes_bar) return;
  drawn_at_ = now;
  const double share = total_ == 0 ? 1 : static_cast<double>(done_) / static_cast<double>(total_);
  const double seconds = absl::ToDoubleSeconds(now - start_);
  std::string bar(static_cast<size_t>(share * kColumns), '#');
  bar.resize(kColumns, '.');
  std::fprintf(stderr, "\r[%s] %3.0f%%  %.1f million/s  %.0f s left  ", bar.c_str(), 100 * share,
               static_cast<double>(done_) / seconds / 1e6, seconds * (1 - share) / share);
}

}  // namespace headwater::cli
