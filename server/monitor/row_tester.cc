#include "server/monitor/row_tester.h"

#include <algorithm>
#include <utility>

#include "absl/hash/hash.h"
#include "core/base/locks.h"
#include "core/laws/continuous/point.h"

namespace headwater::server {
namespace {

// Consecutive, so that the cheap tests see dependence between neighbouring rows and keys.
constexpr uint64_t kSampledRows = 1024;
constexpr size_t kSampledSpecBytes = size_t{256} << 10;
constexpr size_t kComparedRowBytes = 256;
constexpr double kRowTaskSeconds = 0.1;
constexpr size_t kRememberedAddresses = size_t{1} << 20;

TestJob LawWindowAt(const std::shared_ptr<Watch>& watch, const StreamPtr& stream,
                    const Redrawn& variate, const core::Address& address) {
  return {.kind = TestJob::Kind::kRowLawWindow,
          .watch = watch,
          .stream = stream,
          .engine = variate.sampler.shared_engine(),
          .run_first = address,
          .run_last = address.position,
          .size = uint64_t{1} << 16,
          .sampler = std::make_shared<const core::Sampler>(variate.sampler),
          .law = variate.law,
          .law_step = 1};
}

}  // namespace

void RowTester::Take(const ServedRows& served, uint64_t recomputed_values) {
  const core::Sampler& sampler = served.sampler;
  const uint64_t values = served.range.variates * sampler.width();
  const std::shared_ptr<Watch> watch = watches_.FindOrAdd(served.stream->name);
  const uint64_t cost = sampler.positions();
  const Intake::Tally tally{values, recomputed_values, served.range.variates * cost};
  // The rows to sample from, of which `end` is past the last.
  uint64_t begin = 0;
  uint64_t end = served.range.variates;
  if (!served.keyed) {
    const Intake::Stretch fresh = intake_.TakeUnscreened(
        served.stream, sampler.shared_engine(), served.range.first, end * cost, values, tally);
    begin = (fresh.offset + cost - 1) / cost;
    end = (fresh.offset + fresh.positions) / cost;
  } else {
    const auto first_row = [&] {
      const absl::StatusOr<Row> row = served.row_at(0);
      return row.ok() ? row->address : core::Address{.stream = served.stream->index};
    };
    intake_.TakeScattered(served.stream, sampler.shared_engine(), end * cost, first_row, tally);
  }
  watch->has_rows = true;
  if (end <= begin || !Examiner::HasRoom(watch->waiting_samples)) return;

  sampling_.Try([&] {
    const uint64_t count = std::min(end - begin, kSampledRows);
    begin += core::Mix64(++samples_) % (end - begin - count + 1);
    RowSample sample{served.stream, sampler.shared_engine()};
    sample.items.reserve(count);
    size_t spec_bytes = 0;
    for (uint64_t i = begin; i < begin + count && spec_bytes < kSampledSpecBytes; ++i) {
      absl::StatusOr<Row> row = served.row_at(i);
      if (!row.ok() || row->spec.size() > kSampledSpecBytes) break;
      spec_bytes += row->spec.size();
      const auto* const sent =
          reinterpret_cast<const char*>(&served.values[i * sampler.variate_bytes()]);
      sample.items.push_back({*std::move(row),
                              {sampler.type(), sampler.antithetic()},
                              {sent, std::min(sampler.variate_bytes(), kComparedRowBytes)},
                              served.keyed});
    }
    Submit(watch, std::move(sample));
  });
}

void RowTester::Submit(const std::shared_ptr<Watch>& watch, RowSample sample) {
  if (sample.items.empty()) return;
  size_t bytes = sample.stream->seed.MemoryBytes();
  for (const RowSample::Item& item : sample.items) {
    bytes += sizeof item + item.row.spec.size() + item.sent.size();
  }
  const Urgency urgency =
      watch->tested_rows < RowPool::kSize ? Urgency::kSmallLawWindow : Urgency::kRoutine;
  examiner_.Defer(watch, &Watch::waiting_samples, urgency, bytes,
                  [this, watch, sample = std::move(sample)] { Test(watch, sample); });
}

void RowTester::Test(const std::shared_ptr<Watch>& watch, const RowSample& sample) {
  const Stream& stream = *sample.stream;
  const std::shared_ptr<Pool> pool = pools_.Get(stream.name).value_or(std::make_shared<Pool>());
  constexpr size_t kPoolBytes = size_t{64} << 10;  // At most, with a spec that has a CDF.
  pools_.Put(stream.name, pool, kPoolBytes);
  const double deadline = ThreadSeconds() + kRowTaskSeconds;
  for (size_t i = 0; i < sample.items.size() && (i % 4 != 1 || ThreadSeconds() < deadline); ++i) {
    const RowSample::Item& item = sample.items[i];
    ++watch->tested_rows;
    const absl::StatusOr<Redrawn> variate =
        recomputer_.Redraw(sample.engine, item.row, item.options);
    if (!variate.ok()) continue;
    if (!recomputer_.Agrees(stream, item.row, *variate, std::as_bytes(std::span(item.sent))))
      return;
    if (!IsNew(stream, item.row.address)) continue;
    const std::optional<double> uniform = UniformOf(*variate, item.row.address);
    if (!uniform) continue;
    AddToPool(*pool, *uniform, item.keyed,
              LawWindowAt(watch, sample.stream, *variate, item.row.address));
  }
}

bool RowTester::IsNew(const Stream& stream, const core::Address& address) {
  seen_.resize(kRememberedAddresses);
  const uint64_t hash = core::Mix64(absl::HashOf(stream.name, address.substream, address.position));
  const auto digest = static_cast<uint32_t>(hash >> 32) | 1;
  return std::exchange(seen_[hash % seen_.size()], digest) != digest;
}

std::optional<double> RowTester::UniformOf(const Redrawn& variate, const core::Address& address) {
  const core::Sampler& sampler = variate.sampler;
  // A point tells nothing of the stream, and quasi-random points are not independent.
  if (core::IsPoint(sampler.law().traits()) || sampler.engine().traits().dimension != 0) return {};
  if (cdf_law_ != variate.law) {
    cdf_ = CdfToJudgeBy(sampler.engine(), *variate.law, 0);
    cdf_law_ = variate.law;
  }
  if (!cdf_) return {};
  double uniform = 0;
  cdf_->ToUniforms(variate.values, sampler.type(),
                   core::Mix64(address.substream) + address.position, std::span(&uniform, 1));
  if (!(uniform > 0 && uniform < 1)) return {};
  return uniform;
}

// Callers choose rows by what they have seen, as when only the survivors are drawn again. So a pool
// that fails makes no suspect: it names a law, which is then tested on a window like any other.
void RowTester::AddToPool(Pool& pool, double uniform, bool keyed, const TestJob& row) {
  Watch& watch = *row.watch;
  if (pool.uniforms.Add(uniform)) {
    pool.most_extreme = {{row.run_first, *row.law}, {{}, row.sampler->antithetic()}};
  }
  pool.keyed_rows += keyed ? 1 : 0;
  const std::optional<Screen::Look> look = pool.uniforms.LookIfDue();
  bool doubted = look && look->p_value <= kSuspicionLevel;
  ++screened_values_;
  {
    const MutexLock lock(watch.mutex);
    ++watch.screened_values;
    if (look && !doubted) examiner_.NotePassed(*row.stream, watch, 1);
  }
  if (pool.uniforms.full()) {
    doubted |=
        examiner_.RecordRows(row, RowPool::kSize, pool.keyed_rows, pool.uniforms.TestDeeply());
  }
  if (doubted || pool.uniforms.full()) examiner_.Submit(row);
  if (doubted) {
    const RowSample::Item& extreme = pool.most_extreme;
    const auto variate =
        recomputer_.Redraw(row.sampler->shared_engine(), extreme.row, extreme.options);
    if (variate.ok())
      examiner_.Submit(LawWindowAt(row.watch, row.stream, *variate, extreme.row.address));
  }
  if (pool.uniforms.full()) pool = {};
}

}  // namespace headwater::server
