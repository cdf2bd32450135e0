#include "core/streams/seed.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "core/base/sha256.h"
#include "core/base/text.h"

namespace headwater::core {
namespace {

// With fewer streams than this, hashed names would collide too often.
constexpr Uint128 kFewestStreamsForNames = Uint128{1} << 40;
constexpr size_t kMostStateWords = 8192;

std::string FingerprintOf(absl::string_view text) {
  const Sha256Digest digest = Sha256(text);
  return absl::BytesToHexString({reinterpret_cast<const char*>(digest.data()), 16});
}

// Counts from the hash of `text` through the upper half of 0 to `count` - 1, and round again.
uint64_t InUpperHalf(Uint128 count, absl::string_view text, uint64_t steps) {
  const Uint128 half = count / 2;
  return static_cast<uint64_t>(count - half + (Uint128{Sha256Word(text)} + steps) % half);
}

// The engine that someone's convention means when no other is named.
absl::string_view DefaultEngine(Like like) {
  if (like == Like::kNumpy) return "pcg64";
  return like == Like::kR || like == Like::kPython ? "mt19937" : "philox4x32";
}

absl::StatusOr<Seeding> ReadSeeding(absl::string_view id, const SeedDefinition& definition) {
  Seeding seeding{.value = SeedValue(Sha256Word(id)), .state = definition.state};
  HW_ASSIGN_OR_RETURN(seeding.like, ParseLike(definition.like));
  HW_ASSIGN_OR_RETURN(seeding.spacing, Spacing::Parse(definition.spacing));
  if (seeding.state.size() > kMostStateWords) {
    return Invalid("state", "may have ", kMostStateWords, " words at most; got ",
                   seeding.state.size());
  }
  if (definition.value.empty()) {
    seeding.derived = seeding.state.empty();
  } else if (seeding.state.empty()) {
    HW_ASSIGN_OR_RETURN(seeding.value, SeedValue::Parse(definition.value));
  } else {
    return Invalid("state", "give a seed value or a state, not both");
  }
  return seeding;
}

}  // namespace

absl::Status CheckName(absl::string_view field, absl::string_view name) {
  const auto allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '_' || c == '=' || c == '-';
  };
  if (!name.empty() && name.size() <= kMaxNameLength && std::ranges::all_of(name, allowed)) {
    return absl::OkStatus();
  }
  return Invalid(field, "must be 1 to ", kMaxNameLength, " characters of A-Z a-z 0-9 . _ = -; got ",
                 Quoted(name));
}

absl::StatusOr<Seed> Seed::Make(absl::string_view id, const SeedDefinition& definition) {
  HW_RETURN_IF_ERROR(CheckName("seed ID", id));
  HW_ASSIGN_OR_RETURN(const Seeding seeding, ReadSeeding(id, definition));
  const absl::string_view engine =
      definition.engine.empty() ? DefaultEngine(seeding.like) : definition.engine;
  HW_ASSIGN_OR_RETURN(Spec spec, ParseSpec("engine", engine));
  HW_ASSIGN_OR_RETURN(spec, CanonicalEngine(spec));
  absl::StatusOr<EnginePtr> made = MakeEngine(spec, seeding);
  if (!made.ok()) {
    if (!seeding.derived || !absl::StartsWith(made.status().message(), "seed:")) {
      return made.status();
    }
    return absl::InvalidArgumentError(
        absl::StrCat(made.status().message(), " (derived from the ID: give a value with --seed)"));
  }

  const SeedDefinition canonical{.engine = ToString(spec),
                                 .value = seeding.state.empty() ? seeding.value.decimal() : "",
                                 .state = seeding.state,
                                 .like = std::string(Name(seeding.like)),
                                 .spacing = seeding.spacing.ToString()};
  Seed seed;
  seed.id_ = std::string(id);
  seed.definition_ = std::make_shared<const SeedDefinition>(canonical);
  seed.engine_ = *std::move(made);
  seed.entry_ = *FindEngine(spec.name);
  seed.like_ = seeding.like;
  seed.fingerprint_ = FingerprintOf(absl::StrCat(
      "headwater/seed/", canonical.engine, "/", canonical.value, "/",
      absl::StrJoin(canonical.state, ","), "/", canonical.like, "/", canonical.spacing));
  return seed;
}

size_t Seed::MemoryBytes() const {
  return 512 + engine_->MemoryBytes() + definition_->engine.size() + definition_->value.size() +
         sizeof(uint64_t) * definition_->state.size();
}

std::vector<std::string> Seed::Warnings() const {
  std::vector<std::string> warnings = engine_->traits().warnings;
  if (entry_->grade == Grade::kWeak) {
    warnings.push_back(absl::StrCat(entry_->name, " is a weak engine, served for teaching and for ",
                                    "old results; for new work use ", entry_->better));
  }
  return warnings;
}

absl::StatusOr<uint64_t> Seed::StreamIndex(absl::string_view name) const {
  HW_RETURN_IF_ERROR(CheckName("stream", name));
  const EngineTraits& traits = engine_->traits();
  if (name == "root" && traits.root_stream) return *traits.root_stream;
  if (name == "root" && like_ != Like::kHeadwater) {
    return Invalid("stream", "'root' is NumPy's; under --like ", Name(like_),
                   " the original's own sequence is stream 0");
  }
  const Uint128 streams = traits.capacity.streams;
  const bool takes_names = streams >= kFewestStreamsForNames;
  const Uint128 numbered = takes_names ? streams - streams / 2 : streams;
  const auto range = [&] {
    return absl::StrCat("a number from 0 to ", Readable(static_cast<Int128>(numbered - 1)));
  };
  if (!std::ranges::all_of(name, absl::ascii_isdigit)) {
    if (takes_names) return InUpperHalf(streams, absl::StrCat("headwater/stream/", name), 0);
    return Invalid("stream", "must be ", range(), ", since this seed of ", entry_->name,
                   " has too few streams to hash names into; got ", Quoted(name));
  }
  if (name.size() > 1 && name.front() == '0') {
    return Invalid("stream", "a number must be written without leading zeros, so that one stream ",
                   "has one name; got ", Quoted(name));
  }
  uint64_t index = 0;
  if (absl::SimpleAtoi(name, &index) && index < numbered) return index;
  return OutOfRange("stream", "must be ", takes_names ? "a name or " : "", range(),
                    " on this seed of ", entry_->name, "; got ", name);
}

absl::StatusOr<uint64_t> Seed::ClaimedSubstream(absl::string_view worker,
                                                uint64_t collisions) const {
  HW_RETURN_IF_ERROR(CheckName("worker", worker));
  const Uint128 substreams = engine_->traits().capacity.substreams;
  if (substreams < 2) {
    return absl::FailedPreconditionError(
        absl::StrCat("stream: this seed of ", entry_->name, " has one substream, so there is none ",
                     "to claim; give workers streams or ranges of positions instead"));
  }
  if (collisions >= substreams / 2) {
    return absl::FailedPreconditionError(absl::StrCat(
        "worker: all ", Readable(static_cast<Int128>(substreams / 2)), " claims are taken"));
  }
  return InUpperHalf(substreams, absl::StrCat("headwater/worker/", worker), collisions);
}

std::string Seed::StreamFingerprint(uint64_t stream) const {
  return FingerprintOf(absl::StrCat("headwater/descriptor/", fingerprint_, "/", stream));
}

}  // namespace headwater::core
