#include "core/engines/modular/combiner.h"

#include <algorithm>
#include <array>
#include <utility>

#include "core/engines/modular/output.h"
#include "core/engines/stepping.h"
#include "core/engines/steps.h"

namespace headwater::core {
namespace {

Uint128 DenominatorOf(const EnginePtr& part) { return Uint128{part->traits().highest_bits} + 1; }

Uint128 CommonDenominator(std::span<const EnginePtr> parts) {
  Uint128 common = DenominatorOf(parts.front());
  for (const EnginePtr& part : parts) {
    const Modulus denominator(DenominatorOf(part));
    const Uint128 missing = denominator.value() / denominator.Gcd(denominator.Reduce(common));
    if (missing > kTwoTo64 / common) return kTwoTo64;
    common *= missing;
  }
  return common;
}

// The greatest power of two that some part fills, but for one value at most.
Uint128 FinestPowerOfTwo(std::span<const EnginePtr> parts) {
  int bits = 1;
  for (const EnginePtr& part : parts) {
    bits = std::max(bits, Steps(DenominatorOf(part) + 1).BitLength() - 1);
  }
  return Uint128{1} << bits;
}

}  // namespace

class Combiner::Blocks {
 public:
  Blocks(Combiner combiner, std::vector<std::unique_ptr<Generator>> parts)
      : combiner_(std::move(combiner)), parts_(std::move(parts)) {}

  // Reads ahead of the caller, which no engine minds at the end of its substream.
  std::span<const uint64_t> NextBlock() {
    const Modulus range = combiner_.range_;
    const bool adds = combiner_.adds_;
    joined_.fill(0);
    std::array<uint64_t, kBlock> bits;
    for (size_t part = 0; part < parts_.size(); ++part) {
      parts_[part]->Bits(bits);
      const Uint128 scale = combiner_.scales_[part];
      for (size_t i = 0; i < kBlock; ++i) {
        const auto share = static_cast<uint64_t>(bits[i] * scale >> 64);
        joined_[i] = adds ? range.Add(joined_[i], share) : joined_[i] ^ share;
      }
    }
    return joined_;
  }

 private:
  static constexpr size_t kBlock = 256;

  Combiner combiner_;
  std::vector<std::unique_ptr<Generator>> parts_;
  std::array<uint64_t, kBlock> joined_ = {};
};

Combiner::Combiner(std::span<const EnginePtr> parts, bool adds)
    : adds_(adds),
      range_(adds ? CommonDenominator(parts) : FinestPowerOfTwo(parts)),
      traits_{.seek = Seek::kInstant,
              .highest_bits = range_.last(),
              .uniform_step = std::max(1 / static_cast<double>(range_.value()), 0x1p-52),
              .linear_over_gf2 = !adds} {
  traits_.state_bytes = sizeof(Blocks);
  for (const EnginePtr& part : parts) {
    const Uint128 denominator = DenominatorOf(part);
    scales_.push_back((range_.value() / denominator << 64) +
                      (range_.value() % denominator << 64) / denominator);
    traits_.table_bytes += part->MemoryBytes();
    traits_.state_bytes += part->GeneratorBytes();
    traits_.seek = std::max(traits_.seek, part->traits().seek);
    traits_.linear_over_gf2 = traits_.linear_over_gf2 && part->traits().linear_over_gf2;
  }
}

std::unique_ptr<Generator> Combiner::Join(std::vector<std::unique_ptr<Generator>> parts) const {
  Blocks blocks(*this, std::move(parts));
  if (range_.value() == kTwoTo64) return MakeBlockGenerator(std::move(blocks), WordUniform());
  return MakeBlockGenerator(std::move(blocks), ResidueUniform(range_, kMidpoint));
}

}  // namespace headwater::core
