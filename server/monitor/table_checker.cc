#include "server/monitor/table_checker.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/float_environment.h"

namespace headwater::server {
namespace {

constexpr uint64_t kComparedValues = uint64_t{1} << 16;
constexpr int64_t kNanosecondsBetweenChecks = 1'000'000'000;
constexpr int64_t kRestPerCheck = 200;  // Times its cost, for a law that is slow to build.

// A spec's text need not keep the sign of a zero.
template <typename T>
bool AreSameNumbers(std::span<const std::byte> one, std::span<const std::byte> other) {
  const auto numbers = [](std::span<const std::byte> bytes) {
    return std::span(reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T));
  };
  return std::ranges::equal(numbers(one), numbers(other));
}

bool GiveSameUniforms(const core::Engine& held, const core::Engine& fresh,
                      const core::Address& first, uint64_t count) {
  const core::FloatEnvironment environment;
  const uint64_t width = std::max<uint64_t>(1, held.traits().dimension);
  std::vector<double> one(std::clamp<uint64_t>(kComparedValues / width, 1, count) * width);
  std::vector<double> other(one.size());
  held.At(first, core::Path::kVector)->Uniforms(one);
  fresh.At(first, core::Path::kScalar)->Uniforms(other);
  return one == other;
}

}  // namespace

TableChecker::TableChecker(Recomputer& recomputer, WorkQueue& queue, MakeLaw make_law)
    : recomputer_(recomputer), queue_(queue), make_law_(std::move(make_law)) {}

bool TableChecker::LawIsIntact(const Stream& stream, const core::Sampler& sampler,
                               const std::string& law, const core::Address& first) {
  if (sampler.is_huge()) return true;
  const absl::StatusOr<core::LawPtr> built = FreshLaw(law);
  if (!built.ok()) return true;
  const absl::StatusOr<core::Sampler> fresh =
      core::Sampler::Make(sampler.shared_engine(), *built, {sampler.type(), sampler.antithetic()});
  if (!fresh.ok() || fresh->variate_bytes() != sampler.variate_bytes()) return true;
  const core::Uint128 room = sampler.engine().traits().capacity.positions - first.position;
  const uint64_t wanted =
      std::max<uint64_t>(1, kComparedValues / std::max(sampler.width(), sampler.positions()));
  const auto count =
      static_cast<size_t>(std::min<core::Uint128>(wanted, room / sampler.positions()));
  std::vector<std::byte> held(count * sampler.variate_bytes());
  std::vector<std::byte> expected(held.size());
  sampler.FillAt(first, held);
  fresh->FillAt(first, expected);
  if (held == expected ||
      (sampler.type() == core::ValueType::kFloat64 && AreSameNumbers<double>(held, expected)) ||
      (sampler.type() == core::ValueType::kFloat32 && AreSameNumbers<float>(held, expected))) {
    return true;
  }
  constexpr size_t kShownBytes = 200;
  recomputer_.Fault(absl::StrCat("its copy of ", law.substr(0, kShownBytes),
                                 " differs from a new one on ", stream.name, ", substream ",
                                 first.substream, ", within ", count, " variates of position ",
                                 first.position));
  return false;
}

bool TableChecker::SeedIsIntact(const Stream& stream, const Window& window) {
  const absl::StatusOr<core::Seed> fresh =
      core::Seed::Make(stream.seed.id(), stream.seed.definition());
  const auto agrees_at = [&](const core::Address& first) {
    return GiveSameUniforms(*stream.seed.engine(), *fresh->engine(), first, window.count);
  };
  if (!fresh.ok() ||
      (agrees_at(window.first) && (!window.partner || agrees_at(window.partner->first)))) {
    return true;
  }
  recomputer_.Fault(absl::StrCat("its copy of the seed differs from a new one on ", stream.name));
  return false;
}

void TableChecker::CheckNowAndThen(const Served& served) {
  int64_t due = next_check_.load(std::memory_order_relaxed);
  if (SteadyNanoseconds() < due || !next_check_.compare_exchange_strong(due, INT64_MAX)) return;
  const auto rest = [this](int64_t cost) {
    next_check_ = SteadyNanoseconds() + std::max(kNanosecondsBetweenChecks, kRestPerCheck * cost);
  };
  queue_.Submit({.urgency = Urgency::kSmallLawWindow,
                 .bytes = served.stream->seed.MemoryBytes() + served.sampler.law().MemoryBytes() +
                          served.law->size(),
                 .run =
                     [this, rest, stream = served.stream, sampler = served.sampler,
                      law = served.law, first = served.range.first] {
                       const double start = ThreadSeconds();
                       LawIsIntact(*stream, sampler, *law, first);
                       rest(static_cast<int64_t>((ThreadSeconds() - start) * 1e9));
                       return WorkQueue::Progress::kDone;
                     },
                 .on_dropped = [rest] { rest(0); }});
}

}  // namespace headwater::server
