#include "core/engines/quasi/points.h"

#include <string>
#include <utility>

#include "core/base/sha256.h"

namespace headwater::core::quasi {
namespace {

EngineTraits PointTraits(const PointSet& points, const Extent& extent, bool randomised) {
  return {.capacity = {.streams = randomised ? kTwoTo64 / 2 : 1,
                       .substreams = randomised ? kTwoTo64 : 1,
                       .positions = extent.points},
          // Entering the sequence takes some work for each coordinate.
          .seek = extent.dimension <= 8 ? Seek::kInstant : Seek::kJump,
          .uniform_step = randomised ? 0x1p-53 : extent.step,
          .touches_ends = !randomised,
          .dimension = static_cast<uint32_t>(extent.dimension),
          .randomised = randomised,
          .starts_at_origin = !randomised,
          .table_bytes = points.TableBytes(),
          .state_bytes = points.StateBytes()};
}

class PointEngine final : public Engine {
 public:
  PointEngine(std::unique_ptr<const PointSet> points, const Extent& extent, Randomise randomise,
              std::string seed)
      : Engine(PointTraits(*points, extent, randomise != Randomise::kNone)),
        points_(std::move(points)),
        randomise_(randomise),
        seed_(std::move(seed)) {}

  std::unique_ptr<Generator> At(const Address& address, Path path) const override {
    return points_->From({address.position, randomise_, Keys(address), path});
  }

 private:
  // A coordinate's key does not depend on the dimension, so more dimensions only add coordinates.
  std::vector<uint64_t> Keys(const Address& address) const {
    if (randomise_ == Randomise::kNone) return {};
    const Sha256Digest digest = Sha256(
        absl::StrCat("headwater/randomise/", seed_, "/", address.stream, "/", address.substream));
    uint64_t counter = 0;
    uint64_t mask = 0;
    for (size_t i = 0; i < 8; ++i) {
      counter = counter << 8 | digest[i];
      mask = mask << 8 | digest[8 + i];
    }
    std::vector<uint64_t> keys(traits().dimension);
    for (uint64_t& key : keys) key = Mix64(Mix64(counter += 0x9E3779B97F4A7C15) ^ mask);
    return keys;
  }

  std::unique_ptr<const PointSet> points_;
  Randomise randomise_;
  std::string seed_;
};

}  // namespace

void PointGenerator::Bits(std::span<uint64_t> out) {
  std::vector<double> uniforms(out.size());
  Uniforms(uniforms);
  std::ranges::transform(uniforms, out.begin(),
                         [](double u) { return static_cast<uint64_t>(u * 0x1p64); });
}

absl::StatusOr<EnginePtr> MakePointEngine(std::unique_ptr<const PointSet> points, Extent extent,
                                          const Arguments& arguments, const Seeding& seeding) {
  if (!seeding.state.empty()) {
    return Invalid("state", "must be left out, since a quasi-random engine has none; --seed ",
                   "chooses its randomisations, and --position a point");
  }
  const std::string& choice = arguments.Choice("randomise");
  Randomise randomise = Randomise::kNone;
  if (choice != "none") randomise = choice == "shift" ? Randomise::kShift : Randomise::kOwen;
  return std::make_shared<PointEngine>(std::move(points), extent, randomise,
                                       seeding.value.decimal());
}

Parameter DimensionParameter() {
  return Integer("dimension", "Coordinates a point", 1, kMaxDimension);
}

Parameter ScramblingParameter() {
  return Choice("randomise", "A random digital shift, or Owen's nested scrambling",
                {"none", "shift", "owen"});
}

EngineEntry PointEntry(EngineEntry entry) {
  entry.family = "Quasi-random";
  entry.grade = Grade::kQuasiRandom;
  if (entry.period.empty()) entry.period = "2^64 points";
  entry.state = "none";
  entry.spacing = "one stream; if randomised, each stream and substream is a new randomisation";
  return entry;
}

}  // namespace headwater::core::quasi
