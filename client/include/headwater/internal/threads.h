#pragma once

#include <cstdint>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"

namespace headwater::internal {

inline absl::Status CheckThreads(int64_t threads) {
  if (threads >= 1 && threads <= 1024) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("threads: must be from 1 to 1024; got ", threads));
}

}  // namespace headwater::internal
