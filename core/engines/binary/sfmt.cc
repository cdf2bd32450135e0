// The SIMD-oriented Fast Mersenne Twister (Saito and Matsumoto 2008). A position is one 32-bit
// word. The characteristic polynomial has a primitive factor of the exponent's degree and a few
// small ones, so the period is a multiple of 2^exponent - 1 unless the state lies wholly in the
// latter.
#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <utility>

#include "absl/strings/str_join.h"
#include "core/base/interrupt.h"
#include "core/engines/binary/entries.h"
#include "core/engines/binary/linear_engine.h"
#include "core/engines/binary/twister_kernel.h"

namespace headwater::core::gf2 {
namespace {

// clang-format off
constexpr std::array<SfmtRule, 10> kSfmtRules = {{
    {607, 2, 15, 3, 13, 3, {0xFDFF37FF, 0xEF7F3F7D, 0xFF777B7D, 0x7FF7FB2F},
     {0x00000001, 0x00000000, 0x00000000, 0x5986F054}},
    {1279, 7, 14, 3, 5, 1, {0xF7FEFFFD, 0x7FEFCFFF, 0xAFF3EF3F, 0xB5FFFF7F},
     {0x00000001, 0x00000000, 0x00000000, 0x20000000}},
    {2281, 12, 19, 1, 5, 1, {0xBFF7FFBF, 0xFDFFFFFE, 0xF7FFEF7F, 0xF2F7CBBF},
     {0x00000001, 0x00000000, 0x00000000, 0x41DFA600}},
    {4253, 17, 20, 1, 7, 1, {0x9F7BFFFF, 0x9FFFFF5F, 0x3EFFFFFB, 0xFFFFF7BB},
     {0xA8000001, 0xAF5390A3, 0xB740B3F8, 0x6C11486D}},
    {11213, 68, 14, 3, 7, 3, {0xEFFFF7FB, 0xFFFFFFEF, 0xDFDFBFFF, 0x7FFFDBFD},
     {0x00000001, 0x00000000, 0xE8148000, 0xD0C7AFA3}},
    {19937, 122, 18, 1, 11, 1, {0xDFFFFFEF, 0xDDFECB7F, 0xBFFAFFFF, 0xBFFFFFF6},
     {0x00000001, 0x00000000, 0x00000000, 0x13C9E684}},
    {44497, 330, 5, 3, 9, 3, {0xEFFFFFFB, 0xDFBEBFFF, 0xBFBF7BEF, 0x9FFD7BFF},
     {0x00000001, 0x00000000, 0xA3AC4000, 0xECC1327A}},
    {86243, 366, 6, 7, 19, 1, {0xFDBFFBFF, 0xBFF7FF3F, 0xFD77EFFF, 0xBF9FF3FF},
     {0x00000001, 0x00000000, 0x00000000, 0xE9528D85}},
    {132049, 110, 19, 1, 21, 1, {0xFFFFBB5F, 0xFB6EBF95, 0xFFFEFFFA, 0xCFF77FFF},
     {0x00000001, 0x00000000, 0xCB520000, 0xC7E91C7D}},
    {216091, 627, 11, 3, 10, 1, {0xBFF7BFF7, 0xBFFFFFFF, 0xBFFFFA7F, 0xFFDDFBFB},
     {0xF8000001, 0x89E80709, 0x3BD2B64B, 0x0C64B1E4}},
}};
// clang-format on

Uint128 LoadSfmtBlock(const uint32_t* words) {
  Uint128 block = 0;
  std::memcpy(&block, words, sizeof(block));
  return block;
}

std::vector<RecurrencePtr<uint32_t>> SfmtRecurrences() {
  std::vector<RecurrencePtr<uint32_t>> recurrences;
  recurrences.reserve(kSfmtRules.size());
  for (const SfmtRule& rule : kSfmtRules) {
    recurrences.push_back(std::make_shared<Recurrence<uint32_t>>(
        Shape{.state_words = 4 * rule.blocks(),
              .degree = 128 * rule.blocks(),
              .slide = 4,
              .outputs = 4},
        [&rule](uint32_t* state, size_t steps, uint32_t* outputs, Path path) {
          (path == Path::kVector ? VectorSfmt : ScalarSfmt)(rule, state, steps, outputs);
        }));
  }
  return recurrences;
}

// The authors' period certification: the parity is even all along a short cycle.
bool HasOddParity(const SfmtRule& rule, std::span<const uint32_t> state) {
  uint32_t sum = 0;
  for (size_t lane = 0; lane < 4; ++lane) sum ^= state[lane] & rule.parity[lane];
  return std::popcount(sum) % 2 == 1;
}

// A state saved from a running generator has even parity half of the time, so a given state is
// followed. On a long cycle the parity cannot stay even for `exponent` steps.
bool HasLongPeriod(const SfmtRule& rule, Walker<uint32_t> walker) {
  for (size_t step = 0; step < rule.exponent; ++step, walker.Step(1)) {
    if (HasOddParity(rule, walker.state())) return true;
    PollEvery<1024>(step);
  }
  return false;
}

absl::StatusOr<EnginePtr> MakeSfmt(const Arguments& arguments, const Seeding& seeding) {
  const auto exponent = static_cast<size_t>(arguments.Integer("exponent"));
  const auto* const rule = std::ranges::find(kSfmtRules, exponent, &SfmtRule::exponent);
  if (rule == kSfmtRules.end()) {
    const auto name = [](std::string* out, const SfmtRule& r) { absl::StrAppend(out, r.exponent); };
    return arguments.Refuse("exponent", "must be one of ", absl::StrJoin(kSfmtRules, ", ", name),
                            "; got ", exponent);
  }
  static const std::vector<RecurrencePtr<uint32_t>> kRecurrences = SfmtRecurrences();
  const RecurrencePtr<uint32_t>& recurrence = kRecurrences[rule - kSfmtRules.begin()];

  HW_ASSIGN_OR_RETURN(std::vector<uint32_t> state,
                      SeededWords(seeding, 4 * rule->blocks(), &InitGenrand<uint32_t>));
  if (seeding.state.empty()) {
    // The lowest bit of every parity vector is set.
    if (!HasOddParity(*rule, state)) state[0] ^= 1;
  } else if (!HasLongPeriod(*rule, Walker<uint32_t>(*recurrence, state, Path::kScalar))) {
    return Invalid("state", "must not be all zero, nor lie on one of SFMT's short cycles");
  }
  return MakeLongEngine(recurrence, std::move(state), seeding);
}

}  // namespace

void ScalarSfmt(const SfmtRule& rule, uint32_t* state, size_t steps, uint32_t* outputs) {
  for (size_t k = 0; k < steps; ++k, state += 4, outputs += 4) {
    const uint32_t* const middle = state + 4 * rule.pos1;
    uint32_t* const next = state + 4 * rule.blocks();
    const uint32_t* const last = next - 4;
    const Uint128 oldest = LoadSfmtBlock(state);
    const Uint128 wide = oldest ^ oldest << 8 * rule.sl2 ^ LoadSfmtBlock(next - 8) >> 8 * rule.sr2;
    for (size_t lane = 0; lane < 4; ++lane) {
      next[lane] = outputs[lane] = static_cast<uint32_t>(wide >> 32 * lane) ^
                                   (middle[lane] >> rule.sr1 & rule.mask[lane]) ^
                                   last[lane] << rule.sl1;
    }
  }
}

EngineEntry SfmtEntry() {
  return TwistedEntry(
      {.name = "sfmt",
       .summary = "The Mersenne Twister for vector units (Saito and Matsumoto 2008)",
       .parameters = {Integer("exponent",
                              "607, 1279, 2281, 4253, 11213, 19937, 44497, 86243, 132049 or 216091",
                              607, 216091)
                          .Default("19937")},
       .period = "a multiple of 2^exponent-1",
       .state = "4 * (floor(exponent / 128) + 1) words below 2^32: 624 for 19937",
       .make = MakeSfmt});
}

}  // namespace headwater::core::gf2
