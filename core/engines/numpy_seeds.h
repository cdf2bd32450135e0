// `--like numpy`: NumPy's SeedSequence, with its spawned children as streams.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "core/engines/engine.h"
#include "core/engines/seeding.h"

namespace headwater::core {

class NumpySeeds {
 public:
  // The stream of the SeedSequence itself. Stream k below it is spawned child k.
  static constexpr uint64_t kRoot = uint64_t{1} << 63;

  static absl::StatusOr<NumpySeeds> Make(const SeedValue& entropy);

  // Of an engine under this convention. An exact state has no children, so it is the one stream,
  // known as both `root` and 0.
  static EngineTraits Traits(const Seeding& seeding, Uint128 substreams);

  // generate_state(4, uint64).
  std::array<uint64_t, 4> Words(uint64_t stream) const;

 private:
  explicit NumpySeeds(std::vector<uint32_t> entropy) : entropy_(std::move(entropy)) {}

  std::vector<uint32_t> entropy_;
};

}  // namespace headwater::core
