// The parts are chained through a fixed permutation, as in CBC-MAC (Bellare, Kilian and Rogaway
// 2000), with their number in front so that no key is the start of another.
#include "core/streams/keys.h"

#include <bit>

#include "core/base/interrupt.h"
#include "core/base/sha256.h"
#include "core/engines/counter/counter_engine.h"
#include "core/engines/counter/philox4x32_block.h"
#include "core/engines/counter/philox4x32_kernel.h"

namespace headwater::core {
namespace {

constexpr uint64_t kKeyMapKey = 0x243F6A8885A308D3;  // The first hex digits of pi's fraction.

Uint128 KeyWord(int64_t item) { return static_cast<Uint128>(Int128{item}); }
Uint128 KeyWord(uint64_t item) { return item; }
Uint128 KeyWord(absl::string_view item) {
  Poll();
  return std::bit_cast<std::array<Uint128, 2>>(Sha256(absl::StrCat("headwater/key/", item)))[0];
}

Uint128 MixKey(Uint128 state) {
  const auto [low, high] = philox4x32::Block(kKeyMapKey, state);
  return Uint128{high} << 64 | low;
}

size_t ItemsIn(const KeyPart& part) {
  return std::visit([](const auto& items) { return items.size(); }, part);
}

Uint128 OnlyWord(const KeyPart& part) {
  return std::visit([](const auto& items) { return KeyWord(items[0]); }, part);
}

}  // namespace

absl::StatusOr<Keys> Keys::Make(const Seed& seed, std::vector<KeyPart> parts, uint64_t substream) {
  if (parts.empty() || parts.size() > kMostKeyParts) {
    return Invalid("key", "must have 1 to ", kMostKeyParts, " parts; got ", parts.size());
  }
  if (dynamic_cast<const CounterEngine*>(seed.engine().get()) == nullptr) {
    return absl::FailedPreconditionError(absl::StrCat(
        "key: ", seed.entry().name, " takes no keys, which need 2^64 substreams of 2^64 positions ",
        "and a free jump; use a seed of philox4x32, philox4x64, ars or chacha20"));
  }
  Keys keys;
  for (const KeyPart& part : parts) {
    const size_t items = ItemsIn(part);
    if (items != 1 && keys.size_ != 1 && items != keys.size_) {
      return Invalid("key", "each part must have one item, or as many as the others (", keys.size_,
                     "); got ", items);
    }
    if (items != 1) keys.size_ = items;
  }
  keys.start_ = MixKey(Uint128{parts.size()} << 64 | substream);
  auto part = parts.begin();
  for (; part != parts.end() && ItemsIn(*part) == 1; ++part) {
    keys.start_ = MixKey(keys.start_ ^ OnlyWord(*part));
  }
  parts.erase(parts.begin(), part);
  keys.parts_ = std::move(parts);
  return keys;
}

void Keys::Slots(size_t first, std::span<uint64_t> substreams, std::span<uint64_t> positions,
                 Path path) const {
  uint64_t* const high = substreams.data();
  uint64_t* const low = positions.data();
  const size_t count = positions.size();
  const auto absorb = [=](const auto& word_of) {
    for (size_t i = 0; i < count; ++i) {
      const Uint128 word = word_of(i);
      low[i] ^= static_cast<uint64_t>(word);
      high[i] ^= static_cast<uint64_t>(word >> 64);
    }
  };
  std::ranges::fill(positions, static_cast<uint64_t>(start_));
  std::ranges::fill(substreams, static_cast<uint64_t>(start_ >> 64));
  for (const KeyPart& part : parts_) {
    if (ItemsIn(part) == 1) {
      absorb([word = OnlyWord(part)](size_t /*key*/) { return word; });
    } else {
      const auto each = [&](const auto& items) {
        absorb([own = items.data() + first](size_t key) { return KeyWord(own[key]); });
      };
      std::visit(each, part);
    }
    philox4x32::BlocksInPlace(kKeyMapKey, positions, substreams, path);
  }
  constexpr uint64_t kUpperHalf = uint64_t{1} << 63;
  for (size_t i = 0; i < count; ++i) {
    high[i] |= kUpperHalf;
    low[i] = (low[i] | kUpperHalf) & ~(kSlotPositions - 1);
  }
}

}  // namespace headwater::core
