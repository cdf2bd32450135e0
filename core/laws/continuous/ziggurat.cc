// Marsaglia and Tsang, "The ziggurat method for generating random variables" (2000), with 256
// layers. A try takes one 64-bit word: from the top, 8 bits for the layer, 1 for the sign and 52
// for the value, so that no bit serves twice (Doornik 2005).
#include "core/laws/continuous/ziggurat.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <memory>

#include "core/base/float_environment.h"
#include "core/laws/continuous/ziggurat_kernel.h"
#include "core/laws/side_generator.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

constexpr size_t kZigguratLayers = 256;
// Each try fails less than once in 10.
constexpr int kMostZigguratTries = 64;

// kTailStart and kLayerArea are such that layers of equal area end at the density's peak.
struct NormalZiggurat {
  static constexpr uint64_t kSignBit = uint64_t{1} << 63;
  static constexpr double kTailStart = 3.6541528853610088;
  static constexpr double kLayerArea = 0.004928673233974655;

  static double LogHeight(double x) { return -0.5 * (x * x); }
  static double Width(double height) { return std::sqrt(-2 * Log(height)); }
  // Marsaglia (1964).
  static double BeyondTailStart(SideGenerator& side) {
    for (int tries = 0; tries < kMostZigguratTries; ++tries) {
      const double x = -Log(side.Uniform()) / kTailStart;
      if (-2 * Log(side.Uniform()) > x * x) return x;
    }
    return 0;
  }
};

struct ExponentialZiggurat {
  static constexpr uint64_t kSignBit = 0;
  static constexpr double kTailStart = 7.69711747013104972;
  static constexpr double kLayerArea = 0.003949659822581556;

  static double LogHeight(double x) { return -x; }
  static double Width(double height) { return -Log(height); }
  static double BeyondTailStart(SideGenerator& side) { return -Log(side.Uniform()); }
};

// Layer i is widths[i] wide, from heights[i] to heights[i + 1]. Layer 0 stands in for the tail too.
struct ZigguratLayers {
  std::array<double, kZigguratLayers + 1> widths = {};
  std::array<double, kZigguratLayers + 1> heights = {};
};

template <typename Density>
ZigguratLayers StackZiggurat() {
  const FloatEnvironment environment;
  ZigguratLayers layers;
  layers.widths[1] = Density::kTailStart;
  layers.heights[1] = Exp(Density::LogHeight(Density::kTailStart));
  layers.widths[0] = Density::kLayerArea / layers.heights[1];
  for (size_t i = 2; i < kZigguratLayers; ++i) {
    layers.heights[i] = layers.heights[i - 1] + Density::kLayerArea / layers.widths[i - 1];
    layers.widths[i] = Density::Width(layers.heights[i]);
  }
  layers.heights.back() = 1;
  return layers;
}

template <typename Density>
class ZigguratLaw final : public Law {
 public:
  ZigguratLaw(const Placement& placement, Input input)
      : Law({.input = input, .monotone = false, .lowest = placement.lowest}),
        placement_(placement) {}

  // Inside a mixture or a sum, the bits of one uniform stand for the word.
  LawPtr OnUniforms() const override {
    return std::make_shared<ZigguratLaw>(placement_, Input::kUniforms);
  }

  void Transform(const Batch& batch) const override {
    static const ZigguratLayers kLayers = StackZiggurat<Density>();
    const bool on_words = traits().input == Input::kWords;
    size_t i = 0;
    while (on_words && batch.path == Path::kVector && batch.variates - i >= kZigguratLanes) {
      const size_t count =
          std::min(kZigguratRun, (batch.variates - i) / kZigguratLanes * kZigguratLanes);
      TransformRun(kLayers, batch, i, count);
      i += count;
    }
    for (; i < batch.variates; ++i) {
      const uint64_t word =
          on_words ? batch.words[i] : static_cast<uint64_t>(batch.uniforms[i] * 0x1p64);
      double size = Proposal(kLayers, word);
      if (size >= kLayers.widths[LayerOf(word) + 1]) [[unlikely]] {
        size = Settle(kLayers, word, {batch.AddressOf(i), word});
      }
      batch.reals[i] = Placed(size, word);
    }
  }

 private:
  static size_t LayerOf(uint64_t word) { return word >> 56; }
  static double Proposal(const ZigguratLayers& layers, uint64_t word) {
    return UniformOfWord(word << 9) * layers.widths[LayerOf(word)];
  }

  static double HeightIn(const ZigguratLayers& layers, size_t layer, double u) {
    const double floor = layers.heights[layer];
    return floor + u * (layers.heights[layer + 1] - floor);
  }
  double Placed(double size, uint64_t first_word) const {
    const uint64_t sign = (first_word << 8) & Density::kSignBit;
    return placement_(std::bit_cast<double>(std::bit_cast<uint64_t>(size) | sign));
  }

  // Nearly all that the first try misses end in its wedge or at the second proposal. Those steps
  // of Settle are taken for all of them at once, with no branch, so that their work overlaps.
  void TransformRun(const ZigguratLayers& layers, const Batch& batch, size_t first,
                    size_t count) const {
    std::array<uint32_t, kZigguratRun> missed;
    const size_t misses =
        TryZiggurat(layers.widths.data(), Density::kSignBit, placement_,
                    batch.words.subspan(first, count), &batch.reals[first], missed.data());
    std::array<double, kZigguratRun> densities;
    std::array<double, kZigguratRun> heights;
    std::array<std::array<uint64_t, 2>, kZigguratRun> tries;
    for (size_t k = 0; k < misses; ++k) {
      const uint64_t word = batch.words[first + missed[k]];
      SideGenerator side(batch.AddressOf(first + missed[k]), word);
      densities[k] = Density::LogHeight(Proposal(layers, word));
      heights[k] = HeightIn(layers, LayerOf(word), side.Uniform());
      tries[k] = {word, side.Word()};
    }
    ExpInPlace({densities.data(), misses}, Path::kVector);
    for (size_t k = 0; k < misses; ++k) {
      const size_t i = first + missed[k];
      const uint64_t word = tries[k][0];
      const bool under = heights[k] < densities[k];
      const uint64_t last = tries[k][under ? 0 : 1];
      double size = Proposal(layers, last);
      // A proposal under the density stands, and none is as wide as layer 0.
      const double inner = layers.widths[LayerOf(last) + 1] + under * layers.widths[0];
      if (LayerOf(word) == 0 || size >= inner) [[unlikely]] {
        size = Settle(layers, word, {batch.AddressOf(i), word});
      }
      batch.reals[i] = Placed(size, word);
    }
  }

  static double Settle(const ZigguratLayers& layers, uint64_t word, SideGenerator side) {
    for (int tries = 0; tries < kMostZigguratTries; ++tries, word = side.Word()) {
      const size_t layer = LayerOf(word);
      const double x = Proposal(layers, word);
      if (x < layers.widths[layer + 1]) return x;
      if (layer == 0) return Density::kTailStart + Density::BeyondTailStart(side);
      if (HeightIn(layers, layer, side.Uniform()) < Exp(Density::LogHeight(x))) return x;
    }
    return Proposal(layers, word);
  }

  Placement placement_;
};

}  // namespace

LawPtr MakeNormalZiggurat(const Placement& placement) {
  return std::make_shared<ZigguratLaw<NormalZiggurat>>(placement, Input::kWords);
}

LawPtr MakeExponentialZiggurat(const Placement& placement) {
  return std::make_shared<ZigguratLaw<ExponentialZiggurat>>(placement, Input::kWords);
}

}  // namespace headwater::core
