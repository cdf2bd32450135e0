// Sobol's sequence (1967) in the Gray-code order of Antonov and Saleev (1979), with 64 bits a
// coordinate. Below index 2^53 a plain coordinate is exact; beyond, it is cut to 53 bits.
#include <bit>
#include <utility>

#include "core/base/interrupt.h"
#include "core/engines/quasi/points.h"
#include "core/engines/quasi/sobol_directions.h"
#include "core/engines/quasi/sobol_kernel.h"

namespace headwater::core::quasi {
namespace {

// Rounds down, so that a point keeps its strata and never reaches 1.
double CutToDouble(uint64_t fraction) {
  const int dropped = std::max(0, static_cast<int>(std::bit_width(fraction)) - 53);
  return static_cast<double>(fraction >> dropped << dropped) * 0x1p-64;
}

// Owen's nested scrambling (1995) of all 64 digits: each is flipped by a random bit that depends on
// the digits before it. Those are a prefix that ends in a 1 and then a run of zeros, so one hash of
// each such prefix holds the bits for all the digits up to the next 1.
uint64_t OwenScrambled(uint64_t fraction, uint64_t key) {
  uint64_t flips = 0;
  uint64_t settled = 0;
  for (uint64_t prefix = fraction; prefix != 0; prefix &= prefix - 1) {
    const uint64_t after_prefix = (prefix - 1) & ~prefix;
    flips |= Mix64(key ^ prefix) & after_prefix & ~settled;
    settled = after_prefix;
  }
  return fraction ^ (flips | (Mix64(key) & ~settled));
}

class SobolGenerator final : public PointGenerator {
 public:
  SobolGenerator(std::span<const uint64_t> directions, Start start)
      : directions_(directions),
        index_(start.index),
        randomise_(start.randomise),
        path_(start.path),
        keys_(std::move(start.keys)),
        point_(directions.size() / kSobolBits) {
    if (randomise_ == Randomise::kShift) point_ = keys_;
    Pacer pacer(kPassStride);
    for (uint64_t gray = index_ ^ index_ >> 1; gray != 0; gray &= gray - 1) {
      const uint64_t* const row = &directions_[std::countr_zero(gray) * point_.size()];
      for (size_t j = 0; j < point_.size(); ++j) point_[j] ^= row[j];
      pacer.Count(point_.size());
    }
  }

  void Uniforms(std::span<double> out) override {
    const bool fits_52_bits = Uint128{index_} + out.size() <= uint64_t{1} << 52;
    if (path_ == Path::kVector && randomise_ != Randomise::kOwen && fits_52_bits) {
      const double offset = randomise_ == Randomise::kShift ? 0.5 : 0;
      VectorSobol(directions_, index_, point_, offset, out);
      index_ += out.size() / point_.size();
    } else if (randomise_ == Randomise::kOwen) {
      Fill(out, [&](uint64_t x, size_t j) {
        PollEvery<512>(j);
        return UniformOfWord(OwenScrambled(x, keys_[j]));
      });
    } else if (randomise_ == Randomise::kShift) {
      Fill(out, [](uint64_t x, size_t /*j*/) { return UniformOfWord(x); });
    } else {
      Fill(out, [](uint64_t x, size_t /*j*/) { return CutToDouble(x); });
    }
  }

 private:
  template <typename Convert>
  void Fill(std::span<double> out, Convert convert) {
    const size_t dimension = point_.size();
    uint64_t* const point = point_.data();
    uint64_t index = index_;
    for (size_t first = 0; first < out.size(); first += dimension, ++index) {
      // After the last point of all, any row will do.
      const uint64_t* const row = &directions_[std::countr_one(index) % kSobolBits * dimension];
      for (size_t j = 0; j < dimension; ++j) {
        out[first + j] = convert(point[j], j);
        point[j] ^= row[j];
      }
    }
    index_ = index;
  }

  std::span<const uint64_t> directions_;
  uint64_t index_;
  Randomise randomise_;
  Path path_;
  std::vector<uint64_t> keys_;
  std::vector<uint64_t> point_;
};

class SobolPoints final : public PointSet {
 public:
  explicit SobolPoints(std::vector<uint64_t> directions) : directions_(std::move(directions)) {}

  std::unique_ptr<PointGenerator> From(Start start) const override {
    return std::make_unique<SobolGenerator>(directions_, std::move(start));
  }

  size_t TableBytes() const override { return directions_.size() * sizeof(uint64_t); }
  size_t StateBytes() const override { return 2 * TableBytes() / kSobolBits; }

 private:
  std::vector<uint64_t> directions_;
};

absl::StatusOr<EnginePtr> MakeSobol(const Arguments& arguments, const Seeding& seeding) {
  HW_ASSIGN_OR_RETURN(std::vector<uint64_t> directions, SobolDirections(arguments));
  const Extent extent = {.dimension = directions.size() / kSobolBits};
  return MakePointEngine(std::make_unique<SobolPoints>(std::move(directions)), extent, arguments,
                         seeding);
}

}  // namespace

EngineEntry SobolEntry() {
  return PointEntry(
      {.name = "sobol",
       .summary =
           "Sobol's sequence with Joe and Kuo's numbers, as in SciPy; 3667 dimensions built in",
       .parameters = {DimensionParameter(), ScramblingParameter(),
                      Integers("directions", "A Joe-Kuo file's numbers, as directions=@FILE", 0,
                               UINT32_MAX)
                          .Optional()},
       .example = "sobol(dimension=4)",
       .make = MakeSobol});
}

}  // namespace headwater::core::quasi
