#include "server/monitor/integrity.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstring>

#include "core/base/status.h"
#include "core/laws/catalogue.h"

namespace headwater::server {
namespace {

constexpr uint64_t kRecomputedValues = 32;
// A check that took t is followed by none for 200 t, and a quiet server saves up to a second.
constexpr int64_t kRestPerCheck = 200;
constexpr int64_t kSavedNanoseconds = 1'000'000'000;

struct KnownAnswer {
  core::SeedDefinition seed;
  const char* law;
  double first = 0;
  double tolerance = 0;
};

std::vector<KnownAnswer> KnownAnswers() {
  const core::SeedDefinition philox{.engine = "philox4x32", .state = {0, 0}};
  return {
      // Random123's kat_vectors: the zero key and counter give 6627e8d5 e169c58d.
      {philox, "uniform", core::UniformOfWord(0xe169c58d6627e8d5)},
      // The quantiles at that uniform, by mpmath.
      {philox, "exponential", 2.1246079418844633, 1e-13},
      {philox, "normal", 1.1775912390542729, 1e-13},
      // R's runif with L'Ecuyer's default seed.
      {{.engine = "mrg32k3a", .state = std::vector<uint64_t>(6, 12345)},
       "uniform",
       0x1.041e683b58b4bp-3},
  };
}

absl::Status CheckKnownAnswer(const KnownAnswer& answer) {
  constexpr size_t kValues = 256;  // Enough to run every vector loop.
  HW_ASSIGN_OR_RETURN(const core::Seed seed, core::Seed::Make("known", answer.seed));
  HW_ASSIGN_OR_RETURN(core::LawPtr law, core::MakeLaw(answer.law));
  HW_ASSIGN_OR_RETURN(const core::Sampler sampler,
                      core::Sampler::Make(seed.engine(), std::move(law)));
  std::vector<double> vector(kValues);
  std::vector<double> scalar(kValues);
  sampler.FillAt({}, std::as_writable_bytes(std::span(vector)), core::Path::kVector);
  sampler.FillAt({}, std::as_writable_bytes(std::span(scalar)), core::Path::kScalar);
  if (vector == scalar && std::abs(scalar.front() - answer.first) <= answer.tolerance) {
    return absl::OkStatus();
  }
  return absl::InternalError(absl::StrCat("this machine does not compute the known answers of ",
                                          answer.law, " on ", answer.seed.engine));
}

int64_t SteadyNanoseconds() {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace

absl::Status CheckKnownAnswers() {
  for (const KnownAnswer& answer : KnownAnswers()) HW_RETURN_IF_ERROR(CheckKnownAnswer(answer));
  return absl::OkStatus();
}

Recomputer::Recomputer() : next_check_(core::Engines().size()) {}

absl::StatusOr<uint64_t> Recomputer::Check(const Stream& stream, const core::Sampler& sampler,
                                           const core::Range& range,
                                           std::span<const std::byte> values) {
  std::atomic<int64_t>& next = next_check_[&stream.seed.entry() - core::Engines().data()];
  const int64_t start = SteadyNanoseconds();
  int64_t due = next.load(std::memory_order_relaxed);
  // The turn is held while the check runs, so that a slow seek delays one caller and not all.
  if (start < due || !next.compare_exchange_strong(due, INT64_MAX)) return 0;

  const uint64_t variates =
      std::clamp<uint64_t>(kRecomputedValues / sampler.width(), 1, range.variates);
  const uint64_t last_start = range.variates - variates;
  // Every fourth sample is a draw's end, where vector loops have their remainders.
  const uint64_t check = checks_.fetch_add(1, std::memory_order_relaxed);
  const uint64_t skipped = check % 4 == 0 ? last_start : core::Mix64(check) % (last_start + 1);
  core::Address first = range.first;
  first.position += skipped * sampler.positions();
  std::vector<std::byte> expected(variates * sampler.variate_bytes());
  sampler.FillAt(first, expected, core::Path::kScalar);
  next = std::max(due, start - kSavedNanoseconds) + kRestPerCheck * (SteadyNanoseconds() - start);

  const std::byte* const sent = &values[skipped * sampler.variate_bytes()];
  if (std::memcmp(sent, expected.data(), expected.size()) == 0) return variates * sampler.width();
  return absl::InternalError(
      absl::StrCat("this machine computed wrong values: the vector and scalar paths differ on ",
                   stream.name, ", substream ", first.substream, ", within ", variates,
                   " variates of position ", first.position));
}

}  // namespace headwater::server
