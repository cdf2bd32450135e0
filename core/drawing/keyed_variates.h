#pragma once

#include <span>

#include "absl/status/statusor.h"
#include "core/drawing/request.h"

namespace headwater::core {

// Where the variates of a request with a key lie.
class KeyedVariates {
 public:
  // For `count` variates of `cost` positions each.
  static absl::StatusOr<KeyedVariates> Make(const Seed& seed, const DrawRequest& request,
                                            uint64_t count, uint64_t cost);

  // In each slot, after its key's last variate.
  uint64_t next_position() const { return position_ + per_key_ * cost_; }

  // Of consecutive variates, counted from the request's first.
  void Locate(uint64_t first, std::span<uint64_t> substreams, std::span<uint64_t> positions) const;

 private:
  explicit KeyedVariates(Keys keys) : keys_(std::move(keys)) {}

  Keys keys_;
  uint64_t per_key_ = 1;
  uint64_t passed_ = 0;  // Variates of the first key that an earlier request had.
  uint64_t position_ = 0;
  uint64_t cost_ = 1;
};

}  // namespace headwater::core
