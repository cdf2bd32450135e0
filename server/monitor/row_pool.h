#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/statistics/battery.h"
#include "server/monitor/screen.h"

namespace headwater::server {

// Variates of many laws, each of which has been through its own CDF and so should be uniform.
class RowPool {
 public:
  static constexpr size_t kSize = 4096;

  // Whether no uniform in the pool is nearer to 0 or 1.
  bool Add(double uniform);

  // The cheap tests' result, each time that the pool has doubled.
  std::optional<Screen::Look> LookIfDue();

  bool full() const { return uniforms_.size() == kSize; }
  std::vector<statistics::Result> TestDeeply() const;

 private:
  std::vector<double> uniforms_;
  double least_tail_ = 1;
  Screen screen_{core::ValueType::kFloat64, 0};
  bool knows_cut_ = false;
};

}  // namespace headwater::server
