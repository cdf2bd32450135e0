#pragma once

#include <cstdint>

#include "absl/time/time.h"

namespace headwater::cli {

// On standard error, when that is a terminal, the data goes to a file, and the work is not quick.
class ProgressBar {
 public:
  explicit ProgressBar(uint64_t total);
  ~ProgressBar();

  void Advance(uint64_t amount);

 private:
  const uint64_t total_;
  const bool wanted_;
  const absl::Time start_;
  absl::Time drawn_at_;
  uint64_t done_ = 0;
};

}  // namespace headwater::cli
