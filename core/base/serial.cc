#include "core/base/serial.h"

#include <atomic>

namespace headwater::core {

uint64_t NewSerial() {
  static std::atomic<uint64_t> given = 0;
  return given.fetch_add(1, std::memory_order_relaxed);
}

}  // namespace headwater::core
