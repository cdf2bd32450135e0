#include "core/engines/seeding.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "core/base/interrupt.h"
#include "core/base/sha256.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/spec/spec.h"

namespace headwater::core {
namespace {

constexpr std::array<absl::string_view, 5> kLikeNames = {"", "reference", "r", "numpy", "python"};
constexpr size_t kMostSeedWords = 8;

}  // namespace

absl::string_view Name(Like like) { return kLikeNames[static_cast<size_t>(like)]; }

absl::StatusOr<Like> ParseLike(absl::string_view name) {
  const auto* found = std::ranges::find(kLikeNames, name);
  if (found != kLikeNames.end()) return static_cast<Like>(found - kLikeNames.begin());
  return Invalid("like", "must be one of reference, r, numpy, python; got ", Quoted(name));
}

SeedValue::SeedValue(uint64_t value)
    : decimal_(Decimal(value)), words_{static_cast<uint32_t>(value)} {
  if (value >> 32 != 0) words_.push_back(static_cast<uint32_t>(value >> 32));
}

absl::StatusOr<SeedValue> SeedValue::Parse(absl::string_view decimal) {
  const auto refuse = [decimal] {
    return Invalid("seed", "must be a decimal integer below 2^256 in size; got ", Quoted(decimal));
  };
  absl::string_view digits = decimal;
  const bool negative = absl::ConsumePrefix(&digits, "-");
  if (digits.empty()) return refuse();
  digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size() - 1));
  SeedValue value;
  for (const char digit : digits) {
    if (!absl::ascii_isdigit(digit)) return refuse();
    uint64_t carry = digit - '0';
    for (uint32_t& word : value.words_) {
      carry += uint64_t{word} * 10;
      word = static_cast<uint32_t>(carry);
      carry >>= 32;
    }
    if (carry != 0) value.words_.push_back(static_cast<uint32_t>(carry));
    if (value.words_.size() > kMostSeedWords) return refuse();
  }
  value.decimal_ = absl::StrCat(negative && digits != "0" ? "-" : "", digits);
  return value;
}

absl::StatusOr<Int128> SeedValue::Within(Int128 low, Int128 high) const {
  const absl::StatusOr<Number> number = ParseNumber("seed", decimal_);
  if (number.ok() && number->whole >= low && number->whole <= high) return *number->whole;
  return Invalid("seed", "must be an integer from ", Readable(low), " to ", Readable(high),
                 " for this engine and convention; got ", decimal_);
}

std::vector<uint64_t> SeedValue::Hashed(size_t count) const {
  std::vector<uint64_t> words(count);
  for (size_t i = 0; i < count; ++i) {
    PollEvery<64>(i);
    words[i] = Sha256Word(absl::StrCat("headwater/state/", decimal_, "/", i));
  }
  return words;
}

absl::StatusOr<Spacing> Spacing::Parse(absl::string_view text) {
  if (text.empty()) return Spacing{};
  if (text == "none") return Spacing{.kind = Kind::kNone};
  const absl::StatusOr<Number> number = ParseNumber("spacing", text);
  if (number.ok() && number->whole >= 1 && number->whole <= static_cast<Int128>(kTwoTo64)) {
    return Spacing{.kind = Kind::kSteps, .steps = static_cast<Uint128>(*number->whole)};
  }
  return Invalid("spacing", "must be an integer from 1 to 2^64, or none; got ", Quoted(text));
}

std::string Spacing::ToString() const {
  if (kind == Kind::kSteps) return Decimal(static_cast<Int128>(steps));
  return kind == Kind::kNone ? "none" : "";
}

}  // namespace headwater::core
