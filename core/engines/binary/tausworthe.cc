// Tausworthe's generator (1965) as textbooks give it: b[i] = b[i-r] XOR b[i-q], and each position
// takes the next `bits` bits, most significant first, starting with the q bits of the state.
//
// Over GF(2), P(z)^64 = P(z^64). So the bits, packed 64 to a word, obey the same recurrence word by
// word, and that is the one that steps and jumps.
#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "absl/strings/str_join.h"
#include "core/base/interrupt.h"
#include "core/engines/binary/entries.h"
#include "core/engines/binary/linear_engine.h"
#include "core/engines/modular/primes.h"
#include "core/engines/state.h"
#include "core/engines/stepping.h"

namespace headwater::core::gf2 {
namespace {

// Up to here the cycle is found by walking it, so any trinomial will do.
constexpr size_t kLongestWalkedLag = 20;
// Beyond 64, primitivity can be decided where 2^q - 1 is prime.
constexpr std::array<size_t, 5> kMersenneLags = {89, 127, 521, 607, 1279};

// `primes` holds the prime factors of 2^q - 1, if it is composite.
bool IsPrimitiveTrinomial(size_t r, size_t q, const std::vector<uint64_t>& primes) {
  const Modulus modulus(Polynomial::OfTerms({q, q - r, 0}));
  const Polynomial z = Polynomial::OfTerms({1});
  Polynomial power = z;
  for (size_t i = 0; i < q; ++i) {
    PollEvery<16>(i);
    power = modulus.Reduce(power.Squared());
  }
  return power == z && std::ranges::none_of(primes, [&](uint64_t prime) {
           return modulus.PowerOfZ(((Uint128{1} << q) - 1) / prime).Length() == 1;
         });
}

absl::Status CheckPrimitiveTrinomial(const Arguments& arguments, size_t r, size_t q) {
  std::vector<uint64_t> primes;
  if (q <= 64) {
    for (const auto& factor : Factorise((BigInteger(1) << q) - 1).powers) {
      primes.push_back(static_cast<uint64_t>(factor.first));
    }
  } else if (std::ranges::count(kMersenneLags, q) == 0) {
    return arguments.Refuse("q", "must be from 2 to 64, or one of ",
                            absl::StrJoin(kMersenneLags, ", "), "; got ", q);
  }
  if (IsPrimitiveTrinomial(r, q, primes)) return absl::OkStatus();

  std::string advice;
  if (q <= 127) {
    std::vector<size_t> good;
    for (size_t other = 1; other < q; ++other) {
      if (IsPrimitiveTrinomial(other, q, primes)) good.push_back(other);
    }
    advice = good.empty() ? "; no r does for this q, so take another, such as r=3, q=31"
                          : absl::StrCat("; for this q, r may be ", absl::StrJoin(good, ", "));
  }
  return arguments.Refuse("r", "must make x^", q, " + x^r + 1 primitive when q is above ",
                          kLongestWalkedLag, ", or the period is unknown", advice, "; got ", r);
}

uint64_t WalkedBitPeriod(size_t r, size_t q, const std::vector<uint64_t>& first_bits) {
  uint64_t start = 0;
  for (uint64_t bit : first_bits) start = start << 1 | bit;
  // The step is one-to-one, so the start returns within 2^q steps.
  uint64_t window = start;
  uint64_t period = 0;
  do {
    const uint64_t next = (window >> (r - 1) ^ window >> (q - 1)) & 1;
    window = (window << 1 | next) & ((uint64_t{1} << q) - 1);
    PollEvery<kPassStride>(++period);
  } while (window != start);
  return period;
}

absl::StatusOr<std::vector<uint64_t>> SeedFirstBits(const Seeding& seeding, size_t q) {
  if (!seeding.state.empty()) {
    HW_RETURN_IF_ERROR(CheckState(seeding.state, q, {0, 1}));
    HW_RETURN_IF_ERROR(CheckNotAllZero(seeding.state, 0, q));
    return seeding.state;
  }
  std::vector<uint64_t> bits(q);
  if (seeding.like == Like::kReference) {
    // The seed in binary, with q digits.
    const size_t digits = std::min<size_t>(q, 64);
    HW_ASSIGN_OR_RETURN(const Int128 seed, ConventionalSeed(seeding, 1, (Int128{1} << digits) - 1));
    for (size_t i = 0; i < digits; ++i) bits[q - 1 - i] = static_cast<uint64_t>(seed >> i) & 1;
    return bits;
  }
  const std::vector<uint64_t> words = seeding.value.Hashed(q / 64 + 1);
  for (size_t i = 0; i < q; ++i) bits[i] = words[i / 64] >> i % 64 & 1;
  if (std::ranges::count(bits, 1) == 0) bits.back() = 1;
  return bits;
}

// The first q words of the sequence.
std::vector<uint64_t> PackedBits(size_t r, size_t q, std::vector<uint64_t> bits) {
  std::vector<uint64_t> words(q);
  bits.resize(64 * q);
  for (size_t i = 0; i < bits.size(); ++i) {
    PollEvery<kPassStride>(i);
    if (i >= q) bits[i] = bits[i - r] ^ bits[i - q];
    words[i / 64] = words[i / 64] << 1 | bits[i];
  }
  return words;
}

// Cuts the words into fields. It points into the walker's heap buffer, which a move keeps in place.
class BitFields {
 public:
  BitFields(Walker<uint64_t> walker, int width, size_t skipped)
      : walker_(std::move(walker)), width_(width) {
    if (skipped != 0) Take(static_cast<int>(skipped));
  }

  uint64_t Next() { return Take(width_); }

 private:
  uint64_t Take(int count) {
    if (held_ < count) {
      if (unread_.empty()) unread_ = walker_.NextBlock();
      bits_ = bits_ << 64 | unread_.front();
      unread_ = unread_.subspan(1);
      held_ += 64;
    }
    held_ -= count;
    return static_cast<uint64_t>(bits_ >> held_) & UINT64_MAX >> (64 - count);
  }

  Walker<uint64_t> walker_;
  std::span<const uint64_t> unread_;
  Uint128 bits_ = 0;  // The low `held_` are yet to be read.
  int held_ = 0;
  int width_;
};

Reading<uint64_t> ReadBitFields(int width, size_t q, Like like) {
  const bool reference = like == Like::kReference;
  const int kept = std::min(width, reference ? 53 : 52);
  const ScaledUniform scaled = {reference ? 0 : 0.5, 1 / static_cast<double>(uint64_t{1} << kept)};
  const auto to_uniform = [=](uint64_t field) { return scaled(field >> (width - kept)); };
  // A field as wide as the state takes every value but zero.
  return {.traits = {.lowest_bits = static_cast<size_t>(width) == q ? 1U : 0U,
                     .highest_bits = UINT64_MAX >> (64 - width),
                     .uniform_step = scaled.scale,
                     .touches_ends = reference,
                     .linear_over_gf2 = true},
          .units_per_step = 64,
          .units_per_position = static_cast<uint64_t>(width),
          .open = [=](Walker<uint64_t> walker, size_t skipped) {
            return MakeSteppingGenerator(BitFields(std::move(walker), width, skipped), to_uniform);
          }};
}

absl::StatusOr<EnginePtr> MakeTausworthe(const Arguments& arguments, const Seeding& seeding) {
  const auto r = static_cast<size_t>(arguments.Integer("r"));
  const auto q = static_cast<size_t>(arguments.Integer("q"));
  const auto width = static_cast<int>(arguments.Integer("bits"));
  if (r >= q) return arguments.Refuse("r", "must be from 1 to q - 1 (", q - 1, "); got ", r);
  if (q > kLongestWalkedLag) HW_RETURN_IF_ERROR(CheckPrimitiveTrinomial(arguments, r, q));
  HW_ASSIGN_OR_RETURN(std::vector<uint64_t> bits, SeedFirstBits(seeding, q));

  Cycle cycle = Cycle::Long();
  if (q < 128) {
    const Uint128 period =
        q > kLongestWalkedLag ? (Uint128{1} << q) - 1 : WalkedBitPeriod(r, q, bits);
    cycle = {.period = period / std::gcd(static_cast<int>(period % width), width)};
  }
  HW_ASSIGN_OR_RETURN(const Layout layout, LayOut(cycle, seeding.spacing));

  auto recurrence = std::make_shared<const Recurrence<uint64_t>>(
      Shape{.state_words = q, .degree = q},
      [r, q](uint64_t* state, size_t steps, uint64_t* outputs, Path /*path*/) {
        for (size_t k = 0; k < steps; ++k) {
          outputs[k] = state[k];
          state[k + q] = state[k + q - r] ^ state[k];
        }
      });
  return MakeLinearEngine(std::move(recurrence), PackedBits(r, q, std::move(bits)), layout,
                          ReadBitFields(width, q, seeding.like));
}

}  // namespace

EngineEntry TauswortheEntry() {
  return {
      .name = "tausworthe",
      .family = "Shift register",
      .summary = "One shift register, b[i] = b[i-r] XOR b[i-q], cut into integers",
      .parameters = {Integer("r", "The short lag, below q", 1, 1278),
                     Integer("q", "The long lag: up to 64, or 89, 127, 521, 607 or 1279", 2, 1279),
                     Integer("bits", "Bits a position", 1, 64).Default("32")},
      .example = "tausworthe(r=15,q=127,bits=32)",
      .grade = Grade::kWeak,
      .better = "lfsr113",
      .period = "(2^q-1) / gcd(bits, 2^q-1) for a primitive trinomial",
      .state = "the first q bits, each 0 or 1, not all zero",
      .spacing = "from the period, and coprime to it",
      .likes = {Like::kReference},
      .takes_spacing = true,
      .make = MakeTausworthe};
}

}  // namespace headwater::core::gf2
