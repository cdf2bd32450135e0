#include "server/monitor/row_pool.h"

#include <algorithm>

#include "server/monitor/law_probe.h"

namespace headwater::server {

bool RowPool::Add(double uniform) {
  uniforms_.push_back(uniform);
  screen_.Add(std::as_bytes(std::span(&uniform, 1)), 1);
  const double tail = std::min(uniform, 1 - uniform);
  least_tail_ = std::min(least_tail_, tail);
  return tail == least_tail_;
}

std::optional<Screen::Look> RowPool::LookIfDue() {
  if (const std::optional<double> cut = screen_.cut(); cut && !knows_cut_) {
    screen_.ExpectAbove(1 - *cut, 1 - *cut);
    knows_cut_ = true;
  }
  return screen_.LookIfDue();
}

std::vector<statistics::Result> RowPool::TestDeeply() const {
  return TestTransformedVariates(uniforms_);
}

}  // namespace headwater::server
