// Joins an engine and a law: value = f(engine, address, law, type, antithetic).
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/engines/catalogue.h"
#include "core/engines/counter/counter_engine.h"
#include "core/laws/law.h"

namespace headwater::core {

size_t SizeOf(ValueType type);

// OUT_OF_RANGE, naming the field and its range, unless `value` is below `count`.
absl::Status CheckBelow(absl::string_view field, uint64_t value, Uint128 count);

// How many positions make one full 64-bit word on this engine.
uint32_t PositionsPerWord(const EngineTraits& traits);

struct SamplerOptions {
  // The law's own type if unset. Whole numbers are served as floats only where that is exact.
  std::optional<ValueType> type = {};
  bool antithetic = false;
};

// Consecutive variates that lie within one substream.
struct Range {
  Address first;
  uint64_t variates = 0;
  Uint128 next_position = 0;  // 2^64 when the range takes the very last position.
};

// Where consecutive variates lie: one after another, or each at a place of its own.
struct Locations {
  Locations(const Address& start) : first(start) {}  // NOLINT(google-explicit-constructor)
  Locations(uint64_t stream, Places places) : first{.stream = stream}, scattered(places) {}

  Locations After(size_t variates, uint64_t cost) const {
    Locations later = *this;
    later.first.position += variates * cost;
    if (scattered.size() != 0)
      later.scattered = scattered.Part(variates, scattered.size() - variates);
    return later;
  }

  Address first;
  Places scattered;
};

// Cheap to copy, and safe to share between threads.
class Sampler {
 public:
  // Refuses a law and an engine that do not go together, such as an antithetic ziggurat.
  static absl::StatusOr<Sampler> Make(EnginePtr engine, LawPtr law, SamplerOptions options = {});

  const Engine& engine() const { return *engine_; }
  const EnginePtr& shared_engine() const { return engine_; }
  const Law& law() const { return *law_; }
  bool antithetic() const { return antithetic_; }
  ValueType type() const { return type_; }
  // Of one variate. A scalar law on a quasi-random engine has the point's shape.
  const std::vector<uint32_t>& shape() const { return shape_; }
  size_t width() const { return width_; }
  size_t variate_bytes() const { return width_ * SizeOf(type_); }
  uint64_t positions() const { return positions_; }
  // A shuffle or a sample that is too large to be made again just to check it.
  bool is_huge() const { return width_ > kMaxVariateWidth; }
  // What Fill allocates for such a variate.
  size_t ScratchBytes() const;

  // The range of `count` variates that starts `skipped` variates after `from`. Refuses an address
  // outside the engine's capacity, and the origin under an unbounded law.
  absl::StatusOr<Range> Locate(const Address& from, uint64_t skipped, uint64_t count) const;

  // Writes as many variates as fit `out`, which is aligned for the type. They lie within a located
  // range, and `generator` stands at the first before and at the next variate after.
  void Fill(Generator& generator, const Locations& at, std::span<std::byte> out,
            Path path = Path::kVector) const;

  // The same with another Transform for a law of these traits. It gets block() variates at most.
  void FillBy(absl::FunctionRef<void(const Batch&)> transform, Generator& generator,
              const Locations& at, std::span<std::byte> out, Path path) const;
  size_t block() const { return block_; }

  // With float32 values only rounded and kept finite.
  Sampler WithoutSupport() const;

  // Fills from a new generator.
  void FillAt(const Address& first, std::span<std::byte> out, Path path = Path::kVector) const;

 private:
  Sampler() = default;

  // Writes a transformed batch in a type other than the law's own.
  void Convert(const Batch& batch, std::span<std::byte> out) const;

  EnginePtr engine_;
  LawPtr law_;
  bool antithetic_ = false;
  ValueType type_ = ValueType::kFloat64;
  std::vector<uint32_t> shape_;
  size_t width_ = 1;
  size_t block_ = 1;
  uint64_t positions_ = 1;
  uint32_t repeats_ = 1;  // Variates of the law in one of the sampler's: a point's coordinates.
  float lowest_float_ = 0;
  float highest_float_ = 0;
};

}  // namespace headwater::core
