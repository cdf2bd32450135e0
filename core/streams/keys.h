// A key names a draw by what it is for, and is only a way to an address. docs/addresses.md defines
// the map, which is frozen like any value.
#pragma once

#include <cstdint>
#include <span>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "core/streams/seed.h"

namespace headwater::core {

inline constexpr size_t kMostKeyParts = 4;
inline constexpr uint64_t kSlotPositions = uint64_t{1} << 20;

// One part of each key; a single item stands for every key. It does not own them.
using KeyPart = std::variant<std::span<const int64_t>, std::span<const uint64_t>,
                             std::vector<absl::string_view>>;

class Keys {
 public:
  // Refuses parts of unequal length, and an engine that takes no keys.
  static absl::StatusOr<Keys> Make(const Seed& seed, std::vector<KeyPart> parts,
                                   uint64_t substream);

  size_t size() const { return size_; }

  // Where the slots of the keys from `first` on begin.
  void Slots(size_t first, std::span<uint64_t> substreams, std::span<uint64_t> positions,
             Path path = Path::kVector) const;

 private:
  Keys() = default;

  std::vector<KeyPart> parts_;  // From the first that differs between keys.
  Uint128 start_ = 0;           // With the parts before it mixed in.
  size_t size_ = 1;
};

}  // namespace headwater::core
