#include "server/monitor/integrity.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/locks.h"
#include "core/base/status.h"
#include "core/laws/catalogue.h"
#include "proto/mapping/errors.h"

namespace headwater::server {
namespace {

constexpr uint64_t kRecomputedValues = 32;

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
      // Random123's ARS4x32_R<7> of the same: dacf61ff c45798f3. It tries the AES instructions.
      {{.engine = "ars", .state = {0, 0, 0, 0}},
       "uniform",
       core::UniformOfWord(0xc45798f3dacf61ff)},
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

}  // namespace

absl::Status CheckKnownAnswers() {
  for (const KnownAnswer& answer : KnownAnswers()) HW_RETURN_IF_ERROR(CheckKnownAnswer(answer));
  return absl::OkStatus();
}

bool Redrawn::StartsWith(std::span<const std::byte> bytes) const {
  return bytes.size() <= values.size() && std::equal(bytes.begin(), bytes.end(), values.begin());
}

Recomputer::Recomputer(std::function<void(const absl::Status&)> on_fault)
    : on_fault_(std::move(on_fault)), engine_shares_(core::Engines().size()) {}

uint64_t Recomputer::NextStart(uint64_t last) {
  // Every fourth sample is a draw's end, where vector loops have their remainders.
  const uint64_t check = checks_.fetch_add(1, std::memory_order_relaxed);
  return check % 4 == 0 ? last : core::Mix64(check) % (last + 1);
}

uint64_t Recomputer::Check(const Served& served) {
  const core::Sampler& sampler = served.sampler;
  uint64_t found_right = 0;
  engine_shares_[&served.stream->seed.entry() - core::Engines().data()].Try([&] {
    const uint64_t variates =
        std::clamp<uint64_t>(kRecomputedValues / sampler.width(), 1, served.range.variates);
    const uint64_t skipped = NextStart(served.range.variates - variates);
    core::Address first = served.range.first;
    first.position += skipped * sampler.positions();
    std::vector<std::byte> expected(variates * sampler.variate_bytes());
    sampler.FillAt(first, expected, core::Path::kScalar);
    if (!std::ranges::equal(
            served.values.subspan(skipped * sampler.variate_bytes(), expected.size()), expected)) {
      Fault(absl::StrCat("the vector and scalar paths differ on ", served.stream->name,
                         ", substream ", first.substream, ", within ", variates,
                         " variates of position ", first.position));
      return;
    }
    found_right = variates * sampler.width();
    Count(found_right);
  });
  return found_right;
}

uint64_t Recomputer::Check(const ServedRows& served) {
  const core::Sampler& sampler = served.sampler;
  uint64_t found_right = 0;
  row_share_.Try([&] {
    const uint64_t index = NextStart(served.range.variates - 1);
    const absl::StatusOr<Row> row = served.row_at(index);
    if (!row.ok()) return;
    const absl::StatusOr<Redrawn> alone =
        Redraw(sampler.shared_engine(), *row, {sampler.type(), sampler.antithetic()});
    if (!alone.ok()) return;
    const size_t bytes = sampler.is_huge() ? alone->values.size() : sampler.variate_bytes();
    if (Agrees(*served.stream, *row, *alone,
               served.values.subspan(index * sampler.variate_bytes(), bytes))) {
      found_right = bytes / core::SizeOf(sampler.type());
      Count(found_right);
    }
  });
  return found_right;
}

absl::StatusOr<Redrawn> Recomputer::Redraw(const core::EnginePtr& engine, const Row& row,
                                           const core::SamplerOptions& options, size_t bytes) {
  HW_ASSIGN_OR_RETURN(core::NamedLaw named,
                      caches_.FindOrMakeLaw(core::LawSource::OfText(row.spec)));
  HW_ASSIGN_OR_RETURN(core::Sampler sampler,
                      core::Sampler::Make(engine, std::move(named.law), options));
  if (sampler.is_huge()) return core::Invalid("law", "is too large to be made again");
  const size_t variates = (bytes + sampler.variate_bytes() - 1) / sampler.variate_bytes();
  HW_RETURN_IF_ERROR(sampler.Locate(row.address, 0, variates).status());
  std::vector<std::byte> values(variates * sampler.variate_bytes());
  sampler.FillAt(row.address, values, core::Path::kScalar);
  return Redrawn{std::move(sampler), std::move(named.spec), std::move(values)};
}

bool Recomputer::Agrees(const Stream& stream, const Row& row, const Redrawn& redrawn,
                        std::span<const std::byte> made) {
  if (redrawn.StartsWith(made)) return true;
  constexpr size_t kShownBytes = 200;
  Fault(absl::StrCat("a single draw of ", redrawn.law->substr(0, kShownBytes),
                     " on the scalar path differs at ", stream.name, ", substream ",
                     row.address.substream, ", position ", row.address.position));
  return false;
}

void Recomputer::Fault(const std::string& message) {
  const absl::Status fault =
      mapping::Because(v1::ERROR_REASON_MACHINE_FAULT,
                       absl::InternalError("this machine computed wrong values: " + message));
  {
    const MutexLock lock(mutex_);
    if (has_found_fault_.exchange(true)) return;
    fault_ = std::string(fault.message());
  }
  spdlog::critical("{}", std::string(fault.message()));
  if (on_fault_) on_fault_(fault);
}

std::string Recomputer::fault() const {
  const MutexLock lock(mutex_);
  return fault_;
}

}  // namespace headwater::server
