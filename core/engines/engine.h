// An engine maps an address to bits and uniforms. It knows nothing of laws.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/base/integers.h"
#include "core/base/path.h"
#include "core/base/serial.h"

namespace headwater::core {

struct Address {
  uint64_t stream = 0;
  uint64_t substream = 0;
  uint64_t position = 0;

  bool operator==(const Address&) const = default;
};

// How many there are of each: at most 2^63 streams, and 2^64 substreams and positions.
struct Capacity {
  Uint128 streams = 1;
  Uint128 substreams = 1;
  Uint128 positions = kTwoTo64;
};

// What it costs to start reading at a new address.
enum class Seek {
  kInstant,   // A few microseconds at most.
  kJump,      // Logarithmic, but worth avoiding by keeping a generator.
  kStepping,  // Linear in the distance, within the capacity.
};

// What callers must know of an engine with its seed, convention and spacing.
struct EngineTraits {
  Capacity capacity;
  Seek seek = Seek::kJump;
  // Bits() gives every integer of this range, evenly on a sound engine.
  uint64_t lowest_bits = 0;
  uint64_t highest_bits = UINT64_MAX;
  // The distance between neighbouring uniforms.
  double uniform_step = 0x1p-52;
  // Whether a uniform can be exactly 0 or 1, by someone else's convention.
  bool touches_ends = false;
  bool linear_over_gf2 = false;
  // The stream that the name "root" stands for under `--like numpy`; it lies outside the capacity.
  std::optional<uint64_t> root_stream;
  // The number of positions after which an endless stream (`--spacing none`) repeats itself.
  std::optional<Uint128> cycle;
  // Quasi-random engines only: coordinates a point; whether streams and substreams are independent
  // randomisations; whether position 0 is the origin, the only point with a zero coordinate.
  uint32_t dimension = 0;
  bool randomised = false;
  bool starts_at_origin = false;
  // Told to whoever creates or checks out the seed, such as a short period from this state.
  std::vector<std::string> warnings;
  // Upper bounds on the tables and states that the engine holds, and each of its generators.
  size_t table_bytes = 0;
  size_t state_bytes = 0;
};

// Reads on from an address. Calls of any size and of both kinds may be mixed, and the caller stays
// within the capacity. One value a position, or a whole point for a quasi-random engine.
class Generator {
 public:
  virtual ~Generator() = default;
  virtual void Bits(std::span<uint64_t> out) = 0;
  virtual void Uniforms(std::span<double> out) = 0;
};

// A seeded engine. Safe to share between threads. Without it, its generators can only be destroyed.
class Engine {
 public:
  virtual ~Engine() = default;

  const EngineTraits& traits() const { return traits_; }
  uint64_t serial() const { return serial_; }

  // Upper bounds, for caches: on the engine, and on each generator without the engine.
  size_t MemoryBytes() const { return 2048 + traits_.table_bytes; }
  size_t GeneratorBytes() const { return 2048 + traits_.state_bytes; }

  // The address must lie within the capacity.
  virtual std::unique_ptr<Generator> At(const Address& address, Path path) const = 0;

 protected:
  explicit Engine(EngineTraits traits) : traits_(std::move(traits)) {}

 private:
  EngineTraits traits_;
  uint64_t serial_ = NewSerial();
};

// The uniform of a 64-bit word: strictly inside (0, 1), and 1 - u is exact.
constexpr double UniformOfWord(uint64_t word) {
  return (static_cast<double>(word >> 12) + 0.5) * 0x1p-52;
}

}  // namespace headwater::core
