#include "core/drawing/keyed_variates.h"

namespace headwater::core {

absl::StatusOr<KeyedVariates> KeyedVariates::Make(const Seed& seed, const DrawRequest& request,
                                                  uint64_t count, uint64_t cost) {
  HW_ASSIGN_OR_RETURN(Keys keys, Keys::Make(seed, request.key, request.substream));
  if (request.first_variate != 0) {
    return Invalid("first_variate", "must be 0 with a key; position counts within each slot");
  }
  KeyedVariates keyed(std::move(keys));
  keyed.per_key_ = std::max<uint64_t>(request.variates_per_key, 1);
  keyed.passed_ = request.first_row % keyed.per_key_;
  keyed.position_ = request.position;
  keyed.cost_ = cost;
  if (request.position + Uint128{keyed.per_key_} * cost > kSlotPositions) {
    return OutOfRange("key", "each has 2^20 positions, which leaves room for ",
                      (kSlotPositions - std::min(request.position, kSlotPositions)) / cost,
                      " more variates of this law; got ", keyed.per_key_);
  }
  const Uint128 needed = (Uint128{keyed.passed_} + count + keyed.per_key_ - 1) / keyed.per_key_;
  if (count != 0 && needed != keyed.keys_.size()) {
    return Invalid("key", "must give ", Decimal(static_cast<Int128>(needed)), " keys for ", count,
                   " variates at ", keyed.per_key_, " a key; got ", keyed.keys_.size());
  }
  return keyed;
}

void KeyedVariates::Locate(uint64_t first, std::span<uint64_t> substreams,
                           std::span<uint64_t> positions) const {
  first += passed_;
  const uint64_t last = first + positions.size() - 1;
  size_t key = last / per_key_ - first / per_key_;
  keys_.Slots(first / per_key_, substreams.first(key + 1), positions.first(key + 1));
  if (per_key_ == 1) {
    for (uint64_t& position : positions) position += position_;
    return;
  }
  // From the back, so that no slot is overwritten before its last use.
  uint64_t step = last % per_key_;
  for (size_t i = positions.size(); i-- > 0;) {
    substreams[i] = substreams[key];
    positions[i] = positions[key] + position_ + step * cost_;
    if (step == 0) {
      step = per_key_;
      --key;
    }
    --step;
  }
}

}  // namespace headwater::core
