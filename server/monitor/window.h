// A stretch of a stream that the deep tests read.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "core/engines/engine.h"

namespace headwater::server {

using LawTextPtr = std::shared_ptr<const std::string>;

// The second window of a pair, which has the first one's position and count.
struct Partner {
  std::string stream;  // "SEED_ID/NAME".
  core::Address first;
};

struct Window {
  enum class Kind : uint8_t {
    kConsecutive,
    kPooledDraws,  // Of which `first` names the last.
    kSampledRows,  // Of which `first` and `law` name the last.
  };

  core::Address first;
  uint64_t count = 0;
  LawTextPtr law = nullptr;  // Null for the engine's own uniforms.
  Kind kind = Kind::kConsecutive;
  bool law_is_cut_short = false;
  bool antithetic = false;
  std::optional<uint32_t> coordinate = {};  // Of a vector or a point.
  std::shared_ptr<const Partner> partner = nullptr;
  // Set if the values are not the stream's, but those of kRandomSeedEngine with this seed value.
  std::shared_ptr<const std::string> random_seed = nullptr;
};

inline constexpr const char* kRandomSeedEngine = "chacha20";

// Windows of a size lie end to end from position 0, and the last is moved back into the capacity.
// This is the one that holds `position`.
Window WindowAround(const core::EngineTraits& engine, const core::Address& position, uint64_t size);

// The order in which the two windows of a pair are tested.
bool ComesFirst(const core::Address& one, const core::Address& other);

// With no more of its law's spec than is worth keeping in memory.
Window Shortened(Window window);

}  // namespace headwater::server
