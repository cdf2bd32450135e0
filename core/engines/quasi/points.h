// What the quasi-random engines share: randomisations, traits and the shape of a generator.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/engines/catalogue.h"

namespace headwater::core::quasi {

// That of Joe and Kuo's largest table.
inline constexpr int kMaxDimension = 21201;
inline constexpr double kBelowOne = 1 - 0x1p-53;

enum class Randomise { kNone, kShift, kOwen };

// For a randomised coordinate, which rounding may have taken to an end.
constexpr double KeptInside(double u) { return std::clamp(u, 0x1p-53, kBelowOne); }

class PointGenerator : public Generator {
 public:
  // Each coordinate as a fraction of 2^64.
  void Bits(std::span<uint64_t> out) final;
};

struct Start {
  uint64_t index;
  Randomise randomise;
  std::vector<uint64_t> keys;  // If randomised, an independent random word for each coordinate.
  Path path;
};

// A sequence of points that any index can enter. Safe to share between threads.
class PointSet {
 public:
  virtual ~PointSet() = default;

  virtual std::unique_ptr<PointGenerator> From(Start start) const = 0;

  // As in EngineTraits.
  virtual size_t TableBytes() const = 0;
  virtual size_t StateBytes() const = 0;
};

struct Extent {
  size_t dimension;
  Uint128 points = kTwoTo64;
  double step = 0x1p-53;  // Between the coordinates of the plain points.
};

// Reads the argument `randomise`. Each stream and substream is then a randomisation of its own.
absl::StatusOr<EnginePtr> MakePointEngine(std::unique_ptr<const PointSet> points, Extent extent,
                                          const Arguments& arguments, const Seeding& seeding);

Parameter DimensionParameter();
// For a digital sequence: none, shift or owen.
Parameter ScramblingParameter();
// Completes an entry with what all quasi-random engines share.
EngineEntry PointEntry(EngineEntry entry);

EngineEntry SobolEntry();
EngineEntry HaltonEntry();
EngineEntry FaureEntry();
EngineEntry VanDerCorputEntry();
EngineEntry LatticeEntry();

}  // namespace headwater::core::quasi
