#include "core/engines/layout.h"

#include <algorithm>
#include <utility>

#include "core/base/interrupt.h"
#include "core/base/status.h"
#include "core/engines/big_integer.h"
#include "core/engines/modular/primes.h"

namespace headwater::core {
namespace {

constexpr int kShortestDistanceBits = 24;
constexpr int kNamedStreamBits = 40;  // With fewer streams, names would collide too often.
constexpr int kFewestLongSlotBits = 44;
constexpr int kMeritTrials = 24;
// A spacing with such a factor may bring one component of the engine round to its start.
constexpr int kLargeCommonFactor = 1 << 24;
constexpr Uint128 kMostStreams = Uint128{1} << 63;

// 2^exponent * (1 + g / 2^shift), where g = 0.618... is the golden ratio's fractional part.
BigInteger GoldenDistance(int exponent, int shift) {
  const BigInteger golden = (BigInteger(0x9E3779B97F4A7C15) << 64) + 0xF39CC0605CEDC835;
  return (BigInteger(1) << exponent) + (golden << exponent >> (128 + shift));
}

// The first distance from `start` with good merit, or else the best of a few. Numbers coprime to
// the period, and primes, lie at most some thousands apart at these sizes.
Steps ChooseDistance(const Cycle& cycle, const BigInteger& start, Layout& layout) {
  const BigInteger period = ToBig(cycle.period);
  Steps best;
  int best_merit = -1;
  BigInteger distance = start | 1;
  for (int trials = 0; trials < kMeritTrials && best_merit < kGoodMerit; distance += 2) {
    Poll();
    if (gcd(distance, period) != 1 || (!cycle.exact && !IsPrime(distance))) continue;
    ++trials;
    const int merit = cycle.merit ? cycle.merit(ToSteps(distance)) : kGoodMerit;
    if (merit > best_merit) {
      best = ToSteps(distance);
      best_merit = merit;
    }
  }
  if (best_merit < kPoorMerit && layout.warnings.empty()) {
    layout.warnings.emplace_back(
        "no spacing of this engine passes the spectral test across streams, so its streams are "
        "disjoint but related; use one stream, or another engine");
  }
  return best;
}

void CutIntoStreams(const Cycle& cycle, const Steps& distance, Layout& layout) {
  const BigInteger streams = ToBig(cycle.period) / ToBig(distance);
  layout.stream_distance = distance;
  layout.capacity = {.streams = ToSteps(std::min(streams, ToBig(kMostStreams))).Low128(),
                     .positions = std::min(distance.Low128(), kTwoTo64)};
}

Layout DefaultLayout(const Cycle& cycle) {
  Layout layout;
  const BigInteger period = ToBig(cycle.period);
  // A substream takes less than 9/8 * 2^64 steps, the gaps between streams included.
  const int slot_bits = BitLength(period / 9 >> 61) - 1;
  if (slot_bits >= kFewestLongSlotBits) {
    const int substream_bits =
        std::min(64, std::max(slot_bits - 63, std::min(32, slot_bits - kNamedStreamBits)));
    layout.substream_distance = ChooseDistance(cycle, GoldenDistance(64, 4), layout);
    layout.stream_distance = ChooseDistance(cycle, GoldenDistance(64 + substream_bits, 3), layout);
    layout.capacity = {.streams = Uint128{1} << std::min(63, slot_bits - substream_bits),
                       .substreams = Uint128{1} << substream_bits};
    return layout;
  }
  const int bits = BitLength(period);
  const int exponent = std::min(64, std::max({kShortestDistanceBits, 2 * bits / 3, bits - 24}));
  const BigInteger start = GoldenDistance(exponent, 4);
  if (period > 2 * start) {
    CutIntoStreams(cycle, ChooseDistance(cycle, start, layout), layout);
    return layout;
  }
  if (!cycle.exact) {
    layout.warnings.emplace_back(
        "the period is too hard to establish, so streams could not be proved disjoint and the seed "
        "has only one");
    return layout;
  }
  CutIntoStreams(cycle, cycle.period, layout);
  layout.warnings.push_back(absl::StrCat(
      "the period from this state is ", period.str(), ", so the seed has one stream of that many ",
      "values; a seed created with --spacing none draws on round the cycle"));
  return layout;
}

}  // namespace

EngineTraits Layout::Describe(EngineTraits traits) const {
  traits.capacity = capacity;
  traits.cycle = cycle;
  traits.warnings.insert(traits.warnings.end(), warnings.begin(), warnings.end());
  return traits;
}

absl::StatusOr<Layout> LayOut(const Cycle& cycle, const Spacing& spacing) {
  if (spacing.kind == Spacing::Kind::kDefault) return DefaultLayout(cycle);
  Layout layout;
  const Uint128 reach = cycle.period.BitLength() > 64 ? kTwoTo64 : cycle.period.Low128();
  if (spacing.kind == Spacing::Kind::kNone) {
    if (cycle.exact && Steps(reach) == cycle.period) layout.cycle = reach;
    return layout;
  }
  if (spacing.steps < 1 || spacing.steps > reach) {
    return Invalid(
        "spacing", "must be from 1 to ", Readable(static_cast<Int128>(reach)),
        cycle.exact ? ", the period from this state" : ", all that is proved of the period",
        ", or none; got ", Readable(static_cast<Int128>(spacing.steps)));
  }
  CutIntoStreams(cycle, spacing.steps, layout);
  if (layout.capacity.streams == 1) return layout;
  const auto warn = [&](absl::string_view flaw) {
    layout.warnings.push_back(absl::StrCat("streams ", Readable(static_cast<Int128>(spacing.steps)),
                                           " steps apart are disjoint but ", flaw,
                                           "; the default spacing avoids that"));
  };
  if (cycle.merit && cycle.merit(spacing.steps) < kPoorMerit) {
    warn("fail the spectral test across streams");
  } else if (const std::string flaw = cycle.flaw ? cycle.flaw(spacing.steps) : ""; !flaw.empty()) {
    warn(flaw);
  } else if (const BigInteger common = gcd(ToBig(cycle.period), ToBig(spacing.steps));
             !cycle.merit && cycle.exact && common >= kLargeCommonFactor) {
    warn(absl::StrCat("may be related, since that shares the factor ", common.str(),
                      " with the period"));
  } else if (spacing.steps > 1 && (spacing.steps & (spacing.steps - 1)) == 0) {
    warn("may be related, since that is a power of two");
  }
  return layout;
}

}  // namespace headwater::core
