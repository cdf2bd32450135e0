// A law maps a fixed number of inputs to one variate. It knows nothing of engines.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "core/base/path.h"
#include "core/engines/engine.h"

namespace headwater::core {

enum class Input {
  kUniforms,        // Strictly inside (0, 1): from 2^-65 to 1 - 2^-53.
  kServedUniforms,  // As the engine's convention has them, which may be exactly 0 or 1.
                    // Such a law is elementwise, and `reals` may be the uniforms themselves.
  kWords,           // Full 64-bit words, each from as many positions as the engine needs.
  kBits,            // The engine's raw integers.
};

enum class ValueType { kFloat64, kFloat32, kInt64, kUint64 };

struct LawTraits {
  Input input = Input::kUniforms;
  uint32_t inputs = 1;                   // A variate.
  ValueType type = ValueType::kFloat64;  // Never kFloat32: the sampler narrows.
  std::vector<uint32_t> shape = {};      // Of one variate; empty for a scalar.
  // False for rejection and alias methods, which refuse antithetic and quasi-random use.
  bool monotone = true;
  // Whether the mathematical support has two finite ends.
  bool bounded = false;
  // Whether values come from a countable set, so that ties are expected.
  bool discrete = false;
  // No value lies outside these. A continuous float32 is kept within them, so an open end is given
  // as the next double inside. For whole numbers they should be tight: they decide whether the
  // values can be served exactly as floats.
  double lowest = std::numeric_limits<double>::lowest();
  double highest = std::numeric_limits<double>::max();
  // The most equally likely whole numbers that one uniform has to choose among; 0 for none.
  double even_cells = 0;
  // How many tries an input takes on average, where that can be large.
  double tries = 1;
  // How many variates Transform wants at once, where they share the reading of a large matrix.
  uint32_t best_batch = 1;
  // Whether Transform reads its words block by block, as they are too many to hold at once.
  bool pulls_words = false;
  // What Transform allocates for one variate, if that may be wider than kMaxVariateWidth.
  size_t scratch_bytes = 0;

  // Values a variate.
  size_t Width() const {
    size_t width = 1;
    for (uint32_t extent : shape) width *= extent;
    return width;
  }
};

// The inputs of consecutive variates, variate after variate, and room for their values.
struct Batch {
  size_t variates = 0;
  std::span<const double> uniforms;  // For the two uniform inputs; already 1 - u if antithetic.
  std::span<const uint64_t> words;   // For words and bits; never mirrored.
  std::span<double> reals;           // For kFloat64. Never overlaps the inputs.
  std::span<int64_t> integers;       // For kInt64, and for kUint64 as the same bits.
  Address first;                     // Of the first variate.
  uint64_t positions = 1;            // A variate.
  bool antithetic = false;           // A monotone law on words mirrors its own result.
  Path path = Path::kVector;

  // Where each variate lies, if they do not follow each other.
  std::span<const uint64_t> scattered_substreams;
  std::span<const uint64_t> scattered_positions;

  // In place of `words`, for a law that pulls them: fills a block with the next.
  const std::function<void(std::span<uint64_t>)>* read_words = nullptr;

  Address AddressOf(size_t variate) const {
    if (!scattered_positions.empty()) {
      return {first.stream, scattered_substreams[variate], scattered_positions[variate]};
    }
    return {first.stream, first.substream, first.position + variate * positions};
  }
};

// A law with valid parameters. Safe to share between threads. Transform cannot fail, and a value
// depends on its own inputs and address alone: not on the batch, the path or anything cached.
class Law {
 public:
  virtual ~Law() = default;

  const LawTraits& traits() const { return traits_; }

  virtual void Transform(const Batch& batch) const = 0;

  // For a law on words that can also be inverted (`integers`): the same law from one uniform.
  // Quasi-random engines, laws built from others and `headwater quantile` use it.
  virtual std::shared_ptr<const Law> OnUniforms() const { return nullptr; }

  // An upper bound on the memory that this law holds now or later, for the server's cache.
  virtual size_t MemoryBytes() const { return 256; }

 protected:
  explicit Law(LawTraits traits) : traits_(std::move(traits)) {}

 private:
  LawTraits traits_;
};

using LawPtr = std::shared_ptr<const Law>;

// The most values that one variate may have or take, so that it fits a message.
inline constexpr uint32_t kMaxVariateWidth = 1 << 17;
// Only permutations and samples go beyond that, up to these: in process, and from a server.
inline constexpr uint32_t kMaxShuffleWidth = 100'000'000;
inline constexpr uint32_t kMaxServedWidth = 10'000'000;

}  // namespace headwater::core
