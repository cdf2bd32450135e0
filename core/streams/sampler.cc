#include "core/streams/sampler.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cfloat>
#include <cmath>
#include <memory>

#include "core/base/float_environment.h"
#include "core/base/interrupt.h"
#include "core/base/large_vector.h"
#include "core/base/text.h"
#include "core/streams/inputs.h"
#include "core/streams/narrow.h"

namespace headwater::core {
namespace {

static_assert(std::endian::native == std::endian::little, "Values travel little-endian.");

// Inputs are made and transformed in blocks that stay in the first-level cache.
constexpr size_t kSamplerBlock = 768;
constexpr size_t kReadBetweenPolls = 2048;

// Uninitialised room for a block, on the stack unless one variate is larger than that.
template <typename T>
class BlockRoom {
 public:
  std::span<T> First(size_t count) {
    if (count <= small_.size()) return {small_.data(), count};
    if (large_.size() < count) large_.resize(count);
    return {large_.data(), count};
  }

 private:
  alignas(64) std::array<T, kSamplerBlock> small_;
  LargeVector<T> large_;
};

template <typename T>
std::span<T> ViewBytesAs(std::span<std::byte> bytes) {
  return {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
}

template <typename Real>
void CopyIntegers(std::span<const int64_t> integers, std::span<Real> out) {
  InStrides(integers.size(), kPassStride, [=](size_t first, size_t count) {
    std::ranges::copy(integers.subspan(first, count), out.data() + first);
  });
}

// It ends on a cache line if it can, since a vector stored across two costs double.
size_t FirstBlock(const std::byte* out, size_t variate_bytes, size_t block) {
  const size_t over = reinterpret_cast<uintptr_t>(out) % 64 / variate_bytes;
  return block - std::min(over, block - 1);
}

// The smallest float that is not below `bound`.
float FloatAtLeast(double bound) {
  const auto nearest = static_cast<float>(std::clamp<double>(bound, -FLT_MAX, FLT_MAX));
  if (nearest >= bound) return nearest;
  if (nearest == 0) return FLT_TRUE_MIN;
  return std::bit_cast<float>(std::bit_cast<int32_t>(nearest) + (nearest > 0 ? 1 : -1));
}

absl::Status CheckValueType(const LawTraits& law, ValueType wanted) {
  if (wanted == law.type) return absl::OkStatus();
  if (wanted == ValueType::kInt64 || wanted == ValueType::kUint64) {
    const bool signs = law.type == ValueType::kInt64;
    return Invalid(
        "dtype", "must be ",
        law.type == ValueType::kFloat64 ? "float64 or float32" : (signs ? "int64" : "uint64"),
        " for this distribution");
  }
  const double exact = wanted == ValueType::kFloat32 ? 0x1p24 : 0x1p53;
  if (law.type == ValueType::kFloat64 || (law.lowest > -exact && law.highest < exact)) {
    return absl::OkStatus();
  }
  return Invalid("dtype", "must be left at its default, since this distribution gives whole ",
                 "numbers beyond ", Shortest(exact), ", which that type would round");
}

// Dice on a textbook's tiny generator are let through: there it is the engine that is coarse.
absl::Status CheckCellsAreEven(const LawTraits& law, double uniform_step) {
  const double most = std::max(1024.0, 0x1p-10 / uniform_step);
  if (law.even_cells <= most) return absl::OkStatus();
  return Invalid("distribution", "`integers` inside a mixture or a sum takes one uniform, and on ",
                 "this engine is even for ", Shortest(most), " values at most; got ",
                 Shortest(law.even_cells), ". Draw it alone");
}

absl::Status CheckFitsPoints(const LawTraits& law, uint32_t dimension) {
  if (law.input == Input::kWords || law.input == Input::kBits) {
    return Invalid("distribution", "a quasi-random engine gives points and has no random bits");
  }
  if (!law.monotone) {
    return Invalid("distribution", "quasi-random points need inversion; rejection and alias ",
                   "methods would spoil their evenness");
  }
  if (law.inputs == dimension || (law.inputs == 1 && law.shape.empty())) return absl::OkStatus();
  return Invalid("distribution", "one variate must need exactly the engine's dimension, ",
                 dimension, "; this one needs ", law.inputs);
}

}  // namespace

absl::Status CheckBelow(absl::string_view field, uint64_t value, Uint128 count) {
  if (value < count) return absl::OkStatus();
  return OutOfRange(field, "must be from 0 to ", Readable(static_cast<Int128>(count - 1)),
                    " on this seed; got ", value);
}

size_t SizeOf(ValueType type) { return type == ValueType::kFloat32 ? 4 : 8; }

absl::StatusOr<Sampler> Sampler::Make(EnginePtr engine, LawPtr law, SamplerOptions options) {
  const FloatEnvironment environment;
  const EngineTraits& source = engine->traits();
  if (source.dimension != 0) {
    if (LawPtr inverted = law->OnUniforms()) law = std::move(inverted);
    HW_RETURN_IF_ERROR(CheckFitsPoints(law->traits(), source.dimension));
  }
  LawTraits traits = law->traits();
  if (options.antithetic && traits.input == Input::kBits) {
    return Invalid("antithetic", "does not apply to an engine's raw bits; use uint64");
  }
  if (options.antithetic && !traits.monotone) {
    return Invalid("antithetic", "needs inversion; rejection and alias methods are not monotone, ",
                   "so their pairs would not be negatively correlated");
  }
  if (source.dimension == 0) HW_RETURN_IF_ERROR(CheckCellsAreEven(traits, source.uniform_step));
  if (traits.input == Input::kBits) {
    traits.lowest = static_cast<double>(source.lowest_bits);
    traits.highest = static_cast<double>(source.highest_bits);
  }

  Sampler sampler;
  sampler.antithetic_ = options.antithetic;
  sampler.type_ = options.type.value_or(traits.type);
  HW_RETURN_IF_ERROR(CheckValueType(traits, sampler.type_));
  sampler.shape_ = traits.shape;
  if (source.dimension == 0) {
    sampler.positions_ = uint64_t{traits.inputs};
    if (traits.input == Input::kWords) sampler.positions_ *= PositionsPerWord(source);
  } else if (traits.inputs == 1 && traits.shape.empty()) {
    sampler.repeats_ = source.dimension;
    sampler.shape_ = {source.dimension};
  }
  sampler.width_ = traits.Width() * sampler.repeats_;
  const size_t inputs = size_t{traits.inputs} * sampler.repeats_;
  sampler.block_ =
      std::max<size_t>(traits.best_batch, kSamplerBlock / std::max(inputs, sampler.width_));

  // The points of a discrete law are only rounded: most of them are no floats.
  sampler.lowest_float_ = traits.discrete ? -FLT_MAX : FloatAtLeast(traits.lowest);
  sampler.highest_float_ = traits.discrete ? FLT_MAX : 0.0F - FloatAtLeast(-traits.highest);
  if (std::isinf(traits.highest)) sampler.highest_float_ = HUGE_VALF;  // It stands for "never".
  const bool overflows = traits.bounded && std::max(-traits.lowest, traits.highest) > FLT_MAX;
  if (sampler.type_ == ValueType::kFloat32 &&
      (overflows || sampler.lowest_float_ > sampler.highest_float_)) {
    return Invalid("dtype", "must be float64, since float32 cannot hold values from ",
                   Shortest(traits.lowest), " to ", Shortest(traits.highest));
  }
  sampler.engine_ = std::move(engine);
  sampler.law_ = std::move(law);
  return sampler;
}

absl::StatusOr<Range> Sampler::Locate(const Address& from, uint64_t skipped, uint64_t count) const {
  const EngineTraits& source = engine_->traits();
  const Capacity& capacity = source.capacity;
  if (from.stream != source.root_stream) {
    HW_RETURN_IF_ERROR(CheckBelow("stream", from.stream, capacity.streams));
  }
  HW_RETURN_IF_ERROR(CheckBelow("substream", from.substream, capacity.substreams));
  HW_RETURN_IF_ERROR(CheckBelow("position", from.position, capacity.positions));
  const Uint128 first = from.position + Uint128{skipped} * positions_;
  if (first >= capacity.positions) {
    return CheckBelow("first_variate", skipped,
                      (capacity.positions - 1 - from.position) / positions_ + 1);
  }
  const Uint128 next = first + Uint128{count} * positions_;
  if (next > capacity.positions) {
    const bool endless_helps = capacity.substreams == 1 && source.dimension == 0 && !source.cycle;
    return OutOfRange(
        "count", "must be from 0 to ",
        Decimal(static_cast<Int128>((capacity.positions - first) / positions_)),
        " here, since the substream ends after ", Readable(static_cast<Int128>(capacity.positions)),
        " positions; got ", count,
        endless_helps ? " (a seed created with --spacing none is one endless stream)" : "");
  }
  if (first == 0 && count != 0 && source.starts_at_origin && !law_->traits().bounded) {
    return Invalid("position", "point 0 is the origin, where an unbounded distribution has no ",
                   "value; scramble (randomise=owen), shift (randomise=shift) or skip it ",
                   "(--skip 1)");
  }
  return Range{.first = {from.stream, from.substream, static_cast<uint64_t>(first)},
               .variates = count,
               .next_position = next};
}

size_t Sampler::ScratchBytes() const {
  const LawTraits& law = law_->traits();
  return law.scratch_bytes +
         8 * ((law.pulls_words ? 0 : law.inputs) + (type_ == law.type ? 0 : width_));
}

Sampler Sampler::WithoutSupport() const {
  Sampler sampler = *this;
  sampler.lowest_float_ = -FLT_MAX;
  sampler.highest_float_ = std::max(highest_float_, FLT_MAX);
  return sampler;
}

void Sampler::Fill(Generator& generator, const Locations& at, std::span<std::byte> out,
                   Path path) const {
  FillBy([this](const Batch& batch) { law_->Transform(batch); }, generator, at, out, path);
}

void Sampler::FillBy(absl::FunctionRef<void(const Batch&)> transform, Generator& generator,
                     const Locations& at, std::span<std::byte> out, Path path) const {
  const FloatEnvironment environment;
  const EngineTraits& source = engine_->traits();
  const LawTraits& law = law_->traits();
  const size_t inputs = size_t{law.inputs} * repeats_;
  const bool in_place = type_ == law.type;
  BlockRoom<double> uniforms;
  BlockRoom<uint64_t> words;
  BlockRoom<double> reals;
  BlockRoom<int64_t> integers;

  Batch batch{.positions = positions_, .antithetic = antithetic_, .path = path};
  std::function<void(std::span<uint64_t>)> read_words;
  Locations next = at;
  size_t left = out.size() / variate_bytes();
  size_t most = left > 8 * block_ ? FirstBlock(out.data(), variate_bytes(), block_) : block_;
  for (; left != 0; most = block_) {
    const size_t variates = std::min(left, most);
    const size_t values = variates * width_;
    const std::span<std::byte> target = out.first(variates * variate_bytes());
    batch.variates = variates * repeats_;
    batch.first = next.first;
    batch.scattered_substreams = next.scattered.substreams;
    batch.scattered_positions = next.scattered.positions;
    if (law.pulls_words) {
      read_words = [&](std::span<uint64_t> room) { ReadWords(source, generator, room); };
      batch.read_words = &read_words;
    } else if (law.input == Input::kWords || law.input == Input::kBits) {
      const std::span<uint64_t> room = words.First(variates * inputs);
      InStrides(room.size(), kReadBetweenPolls, [&](size_t first, size_t count) {
        const std::span<uint64_t> part = room.subspan(first, count);
        law.input == Input::kWords ? ReadWords(source, generator, part) : generator.Bits(part);
      });
      batch.words = room;
    } else {
      const bool overwritten = in_place && law.input == Input::kServedUniforms;
      const std::span<double> room =
          overwritten ? ViewBytesAs<double>(target) : uniforms.First(variates * inputs);
      // A point is read whole.
      const size_t stride = source.dimension == 0 ? kReadBetweenPolls : room.size();
      InStrides(room.size(), stride, [&](size_t first, size_t count) {
        ReadUniforms(source, generator, law.input, antithetic_, room.subspan(first, count));
      });
      batch.uniforms = room;
    }
    if (law.type == ValueType::kFloat64) {
      batch.reals = in_place ? ViewBytesAs<double>(target) : reals.First(values);
    } else {
      batch.integers = in_place ? ViewBytesAs<int64_t>(target) : integers.First(values);
    }
    transform(batch);
    if (!in_place) Convert(batch, target);

    next = next.After(variates, positions_);
    out = out.subspan(target.size());
    left -= variates;
    Poll();
  }
}

void Sampler::Convert(const Batch& batch, std::span<std::byte> out) const {
  if (type_ == ValueType::kFloat64) {
    CopyIntegers(batch.integers, ViewBytesAs<double>(out));
    return;
  }
  const std::span<float> floats = ViewBytesAs<float>(out);
  CopyIntegers(batch.integers, floats);
  const auto lowest = static_cast<double>(lowest_float_);
  const auto highest = static_cast<double>(highest_float_);
  const size_t done =
      batch.path == Path::kVector ? NarrowInLanes(batch.reals, lowest, highest, floats.data()) : 0;
  for (size_t i = done; i < batch.reals.size(); ++i) {
    floats[i] = static_cast<float>(std::clamp(batch.reals[i], lowest, highest));
  }
  // An end that the engine's convention serves as a double is served as a float too.
  if (law_->traits().input != Input::kServedUniforms || !engine_->traits().touches_ends) return;
  for (size_t i = 0; i < batch.reals.size(); ++i) {
    const auto exact = static_cast<float>(std::clamp<double>(batch.reals[i], -FLT_MAX, FLT_MAX));
    if ((batch.uniforms[i] == 0 || batch.uniforms[i] == 1) && exact == batch.reals[i]) {
      floats[i] = exact;
    }
  }
}

void Sampler::FillAt(const Address& first, std::span<std::byte> out, Path path) const {
  const FloatEnvironment environment;
  Fill(*engine_->At(first, path), first, out, path);
}

}  // namespace headwater::core
