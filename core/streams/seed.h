// A seed: an experiment's engine and state, and the rules that turn names into addresses.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/engines/catalogue.h"

namespace headwater::core {

inline constexpr size_t kMaxNameLength = 128;

// Seed IDs, stream names and worker keys: 1 to 128 of A-Z a-z 0-9 . _ = -
absl::Status CheckName(absl::string_view field, absl::string_view name);

// All that decides a seed's values, as users write it. An empty field takes its default.
struct SeedDefinition {
  std::string engine = {};
  std::string value = {};
  std::vector<uint64_t> state = {};
  std::string like = {};
  std::string spacing = {};

  bool operator==(const SeedDefinition&) const = default;
};

// Cheap to copy, and safe to share between threads.
class Seed {
 public:
  static absl::StatusOr<Seed> Make(absl::string_view id, const SeedDefinition& definition = {});

  const std::string& id() const { return id_; }
  // In canonical form, with the engine and the value or state filled in.
  const SeedDefinition& definition() const { return *definition_; }
  const EnginePtr& engine() const { return engine_; }
  const EngineEntry& entry() const { return *entry_; }
  Like like() const { return like_; }

  // An upper bound on what a copy keeps alive, with the engine.
  size_t MemoryBytes() const;

  // For whoever creates or checks out the seed: a weak engine, a short period.
  std::vector<std::string> Warnings() const;

  // Digits are that index. Any other name is hashed into the upper half of the engine's streams.
  absl::StatusOr<uint64_t> StreamIndex(absl::string_view name) const;

  // The substream for a worker's claim after `collisions` taken ones: the key is hashed into the
  // upper half of the substreams, and each collision moves on by one within that half.
  absl::StatusOr<uint64_t> ClaimedSubstream(absl::string_view worker, uint64_t collisions) const;

  // 32 hex digits that stand for the definition, and for the definition with one stream.
  const std::string& Fingerprint() const { return fingerprint_; }
  std::string StreamFingerprint(uint64_t stream) const;

 private:
  Seed() = default;

  std::string id_;
  std::shared_ptr<const SeedDefinition> definition_;
  EnginePtr engine_;
  const EngineEntry* entry_ = nullptr;
  Like like_ = Like::kHeadwater;
  std::string fingerprint_;
};

}  // namespace headwater::core
