#include "core/engines/binary/linear_engine.h"

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#include "core/base/interrupt.h"
#include "core/engines/binary/twister_kernel.h"
#include "core/engines/kept_jumps.h"
#include "core/engines/state.h"
#include "core/engines/stepping.h"

namespace headwater::core::gf2 {
namespace {

template <typename Word>
class LinearEngine final : public Engine {
 public:
  using State = std::vector<Word>;

  LinearEngine(RecurrencePtr<Word> recurrence, State state, Layout layout, Reading<Word> reading)
      : Engine(layout.Describe(reading.traits)),
        recurrence_(std::move(recurrence)),
        state_(std::move(state)),
        layout_(std::move(layout)),
        reading_(std::move(reading)) {}

  std::unique_ptr<Generator> At(const Address& address, Path path) const override {
    const Steps units = UnitsTo(address);
    const State state = recurrence_->shape().degree <= kQuickDegree
                            ? recurrence_->Advanced(state_, units / reading_.units_per_step, path)
                            : FromSubstreamStart(address, path);
    return reading_.open(Walker<Word>(*recurrence_, state, path), units % reading_.units_per_step);
  }

 private:
  static constexpr size_t kQuickDegree = 1024;

  Steps UnitsTo(const Address& address) const {
    return layout_.StepsTo(address) * reading_.units_per_position;
  }

  template <typename Make>
  State Kept(const Address& address, Path path, const Make& make) const {
    return states_.FindOrMake(UnitsTo(address) / reading_.units_per_step, path,
                              state_.size() * sizeof(Word), make);
  }

  // A jump's cost grows with the distance's length in bits, so a second address in a substream is
  // much nearer from its start than from the seed.
  State FromSubstreamStart(const Address& address, Path path) const {
    const Address start = {address.stream, address.substream, 0};
    const Steps units = Steps(address.position) * reading_.units_per_position +
                        Steps(UnitsTo(start) % reading_.units_per_step);
    const Steps steps = units / reading_.units_per_step;
    const auto make = [&] {
      return recurrence_->Advanced(SubstreamStart(start, path), steps, path);
    };
    return recurrence_->IsNear(steps) ? make() : Kept(address, path, make);
  }

  // Substreams whose numbers differ by `units_per_step` lie a whole number of steps apart.
  State SubstreamStart(const Address& start, Path path) const {
    if (start == Address()) return state_;
    return Kept(start, path, [&] {
      const uint64_t group = reading_.units_per_step;
      return recurrence_->AdvancedInStrides(
          state_, UnitsTo({start.stream, start.substream % group, 0}) / group,
          UnitsTo({.substream = 1}), start.substream / group, path);
    });
  }

  RecurrencePtr<Word> recurrence_;
  State state_;
  Layout layout_;
  Reading<Word> reading_;
  KeptJumps states_;
};

// Converting 32-bit words one at a time would take longer than making them on vector code.
class VectorWordGenerator final : public Generator {
 public:
  VectorWordGenerator(Walker<uint32_t> walker, double offset, size_t skipped)
      : walker_(std::move(walker)),
        offset_(offset),
        unread_(walker_.NextBlock().subspan(skipped)) {}

  void Bits(std::span<uint64_t> out) override {
    while (!out.empty()) out = {std::ranges::copy(Take(out.size()), out.begin()).out, out.end()};
  }

  void Uniforms(std::span<double> out) override {
    while (!out.empty()) {
      const std::span<const uint32_t> words = Take(out.size());
      VectorUniforms(words, offset_, out.data());
      out = out.subspan(words.size());
    }
  }

 private:
  std::span<const uint32_t> Take(size_t most) {
    if (unread_.empty()) unread_ = walker_.NextBlock();
    const std::span<const uint32_t> taken = unread_.first(std::min(most, unread_.size()));
    unread_ = unread_.subspan(taken.size());
    return taken;
  }

  Walker<uint32_t> walker_;
  double offset_;
  std::span<const uint32_t> unread_;
};

template <typename Word, typename ToUniform>
auto OpenWordsWith(ToUniform to_uniform) {
  return [to_uniform](Walker<Word> walker, size_t skipped) {
    return MakeBlockGenerator(std::move(walker), to_uniform, skipped);
  };
}

}  // namespace

template <typename Word>
Reading<Word> WordReading(const Shape& shape, Like like) {
  const bool reference = like == Like::kReference;
  Reading<Word> reading = {.traits = {.highest_bits = std::numeric_limits<Word>::max(),
                                      .touches_ends = reference,
                                      .linear_over_gf2 = true},
                           .units_per_step = shape.outputs};
  if constexpr (sizeof(Word) == 4) {
    reading.traits.uniform_step = 0x1p-32;
    const double offset = reference ? 0 : 0.5;
    reading.open = [offset](Walker<Word> walker, size_t skipped) -> std::unique_ptr<Generator> {
      if (walker.path() == Path::kVector) {
        return std::make_unique<VectorWordGenerator>(std::move(walker), offset, skipped);
      }
      return MakeBlockGenerator(std::move(walker), ScaledUniform{offset, 0x1p-32}, skipped);
    };
  } else if (reference) {
    reading.traits.uniform_step = 0x1p-53;
    reading.open = OpenWordsWith<Word>(Top53Uniform());
  } else {
    reading.open = OpenWordsWith<Word>(WordUniform());
  }
  return reading;
}

template <typename Word>
absl::StatusOr<EnginePtr> MakeLinearEngine(RecurrencePtr<Word> recurrence, std::vector<Word> state,
                                           const Layout& layout, Reading<Word> reading) {
  if (recurrence->Advanced(state, 1, Path::kScalar) == std::vector<Word>(state.size())) {
    return Invalid("state",
                   "must not be all zero in the bits that the engine uses, since it never ",
                   "leaves such a state");
  }
  size_t ones = 0;
  for (const Word word : state) ones += std::popcount(word);
  if (state.size() >= 16 && ones < state.size() * sizeof(Word)) {
    reading.traits.warnings.emplace_back(
        "this state is mostly zeros, and so may thousands of its first values be");
  }
  // The state; and the polynomial with its reciprocal, for a recurrence that no other seed shares.
  reading.traits.table_bytes = state.capacity() * sizeof(Word) + 2048;
  reading.traits.state_bytes = (2 * state.size() + 6 * Walker<Word>::kBlockWords) * sizeof(Word);
  return std::make_shared<LinearEngine<Word>>(std::move(recurrence), std::move(state), layout,
                                              std::move(reading));
}

absl::StatusOr<Layout> LayOutLong(const Spacing& spacing) {
  if (spacing.kind != Spacing::Kind::kDefault) return LayOut(Cycle::Long(), spacing);
  // It takes a search for two primes.
  static const auto* const kDefault = [] {
    const ScopedInterruptHook blocks_others(nullptr);
    return new absl::StatusOr<Layout>(LayOut(Cycle::Long(), {}));
  }();
  return *kDefault;
}

absl::StatusOr<EnginePtr> MakeLongEngine(const RecurrencePtr<uint32_t>& recurrence,
                                         std::vector<uint32_t> state, const Seeding& seeding) {
  HW_ASSIGN_OR_RETURN(const Layout layout, LayOutLong(seeding.spacing));
  return MakeLinearEngine(recurrence, std::move(state), layout,
                          WordReading<uint32_t>(recurrence->shape(), seeding.like));
}

EngineEntry TwistedEntry(EngineEntry entry) {
  entry.family = "Twisted";
  if (entry.grade == Grade::kStrong) entry.grade = Grade::kFair;
  entry.spacing = "streams 1.08 * 2^128 and substreams 1.04 * 2^64 apart, both primes";
  entry.likes.insert(entry.likes.begin(), Like::kReference);
  entry.takes_spacing = true;
  return entry;
}

template <typename Word>
absl::StatusOr<std::vector<Word>> SeededWords(const Seeding& seeding, size_t count,
                                              std::vector<Word> (*reference)(Word, size_t)) {
  constexpr Word kLargest = std::numeric_limits<Word>::max();
  if (seeding.like == Like::kReference && seeding.state.empty()) {
    HW_ASSIGN_OR_RETURN(const Int128 seed, ConventionalSeed(seeding, 0, kLargest));
    return reference(static_cast<Word>(seed), count);
  }
  HW_ASSIGN_OR_RETURN(const std::vector<uint64_t> words,
                      GivenOrHashedState(seeding, std::vector<WordRange>(count, {0, kLargest})));
  return std::vector<Word>(words.begin(), words.end());
}

template Reading<uint32_t> WordReading(const Shape&, Like);
template Reading<uint64_t> WordReading(const Shape&, Like);
template absl::StatusOr<EnginePtr> MakeLinearEngine(RecurrencePtr<uint32_t>, std::vector<uint32_t>,
                                                    const Layout&, Reading<uint32_t>);
template absl::StatusOr<EnginePtr> MakeLinearEngine(RecurrencePtr<uint64_t>, std::vector<uint64_t>,
                                                    const Layout&, Reading<uint64_t>);
template absl::StatusOr<std::vector<uint32_t>> SeededWords(const Seeding&, size_t,
                                                           std::vector<uint32_t> (*)(uint32_t,
                                                                                     size_t));
template absl::StatusOr<std::vector<uint64_t>> SeededWords(const Seeding&, size_t,
                                                           std::vector<uint64_t> (*)(uint64_t,
                                                                                     size_t));

}  // namespace headwater::core::gf2
