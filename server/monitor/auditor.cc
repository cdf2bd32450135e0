#include "server/monitor/auditor.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/hash/hash.h"
#include "absl/strings/escaping.h"
#include "core/base/locks.h"
#include "core/drawing/draw.h"
#include "proto/mapping/audit.h"
#include "proto/mapping/names.h"
#include "proto/mapping/unknown_fields.h"

namespace headwater::server {
namespace {

constexpr uint64_t kLargestCount = uint64_t{1} << 62;
// The rest of a range is only counted. Were it marked as read, a false report could keep the cheap
// tests from all that is served later.
constexpr uint64_t kReplayedPositions = uint64_t{1} << 21;
constexpr size_t kReplayedPartBytes = size_t{256} << 10;
constexpr double kReplaySeconds = 0.1;
constexpr int64_t kNanosecondsForSamples = 20'000'000;
constexpr int64_t kNanosecondsBetweenLogs = 100'000'000;

absl::Status CheckAtMost(absl::string_view field, size_t size, size_t most, const char* unit) {
  if (size <= most) return absl::OkStatus();
  return core::Invalid(field, "must have at most ", most, " ", unit, "; got ", size);
}

absl::Status CheckReportLimits(const v1::StreamReport& report) {
  HW_RETURN_IF_ERROR(mapping::StreamName::Parse(report.stream()).status());
  if (const size_t size = report.fingerprint().size(); size == 0 || size > 64) {
    return core::Invalid("fingerprint", "must have 1 to 64 bytes; got ", size);
  }
  constexpr size_t kItems = mapping::kMostAuditedItems;
  constexpr size_t kSpec = mapping::kLongestAuditedSpec;
  HW_RETURN_IF_ERROR(CheckAtMost("ranges", report.ranges().size(), kItems, "items"));
  HW_RETURN_IF_ERROR(CheckAtMost("samples", report.samples().size(), kItems, "items"));
  for (const v1::UsedRange& range : report.ranges()) {
    HW_RETURN_IF_ERROR(CheckAtMost("ranges.law.spec", range.law().spec().size(), kSpec, "bytes"));
  }
  for (const v1::ValueSample& sample : report.samples()) {
    HW_RETURN_IF_ERROR(CheckAtMost("samples.law.spec", sample.law().spec().size(), kSpec, "bytes"));
    HW_RETURN_IF_ERROR(
        CheckAtMost("samples.data", sample.data().size(), mapping::kLongestSampleBytes, "bytes"));
  }
  return absl::OkStatus();
}

core::Address OneAddressOf(const Stream& stream, const v1::StreamReport& report) {
  for (const v1::UsedRange& range : report.ranges()) {
    if (mapping::LiesWithin(stream.capacity(), range))
      return {stream.index, range.substream(), range.position()};
  }
  for (const v1::ValueSample& sample : report.samples()) {
    if (sample.substream() < stream.capacity().substreams &&
        sample.position() < stream.capacity().positions) {
      return {stream.index, sample.substream(), sample.position()};
    }
  }
  return {.stream = stream.index};
}

Row RowOf(const Stream& stream, const v1::ValueSample& sample) {
  return {{stream.index, sample.substream(), sample.position()}, sample.law().spec()};
}

// The samples whose law no range names.
RowSample RowsOf(const StreamPtr& stream, const v1::StreamReport& report) {
  RowSample rows{stream, stream->seed.engine()};
  for (const v1::ValueSample& sample : report.samples()) {
    const auto range = std::ranges::find_if(report.ranges(), [&](const v1::UsedRange& used) {
      return used.substream() == sample.substream() &&
             sample.position() - used.position() < used.positions();
    });
    const bool scattered = range == report.ranges().end();
    const std::optional<core::SamplerOptions> options = mapping::OptionsOf(sample.law());
    if (options && (scattered || !range->has_law())) {
      rows.items.push_back(
          {.row = RowOf(*stream, sample), .options = *options, .keyed = scattered});
    }
  }
  return rows;
}

}  // namespace

absl::Status CheckAuditLimits(const v1::AuditRequest& request) {
  HW_RETURN_IF_ERROR(CheckAtMost("worker", request.worker().size(), 256, "bytes"));
  HW_RETURN_IF_ERROR(
      CheckAtMost("streams", request.streams().size(), mapping::kMostAuditedStreams, "items"));
  for (const v1::StreamReport& report : request.streams()) {
    HW_RETURN_IF_ERROR(CheckReportLimits(report));
  }
  return absl::OkStatus();
}

void Auditor::Take(const StreamPtr& stream, const v1::StreamReport& report) {
  uint64_t values = mapping::CountedValues(report.scattered_values());
  uint64_t positions = values;
  for (const v1::UsedRange& range : report.ranges()) {
    if (!mapping::LiesWithin(stream->capacity(), range) || range.values() == 0) continue;
    values += mapping::CountedValues(range.values());
    // Only the count of values includes rereads.
    positions += mapping::CountedValues(std::max(range.positions(), range.values()));
  }
  if (values == 0) return;
  audited_values_ += values;
  const std::shared_ptr<Watch> watch = watches_.FindOrAdd(stream->name);
  uint64_t fresh = 0;
  {
    const MutexLock lock(watch->mutex);
    values = std::min(values, kLargestCount - watch->audited_values);
    watch->audited_values += values;
    watch->served_values += values;
    fresh = watch->repeats.used;
  }
  // The engine's windows do not wait for the replay, which a busy server may never get to.
  intake_.TakeScattered(
      stream, stream->seed.engine(), std::min(report.scattered_values(), kReplayedPositions),
      [&] { return OneAddressOf(*stream, report); }, {.used_positions = positions});
  RowSample rows = RowsOf(stream, report);
  if (!rows.items.empty()) watch->has_rows = true;
  rows_.Submit(watch, std::move(rows));
  if (report.ranges().empty()) return;
  // As urgent as the windows of laws that it may bring on.
  const Urgency urgency = fresh < (1 << 16)   ? Urgency::kSmallLawWindow
                          : fresh < (1 << 20) ? Urgency::kLaterWindow
                                              : Urgency::kRoutine;
  examiner_.Defer(watch, &Watch::waiting_reports, urgency,
                  report.SpaceUsedLong() + stream->seed.MemoryBytes(),
                  [this, stream, report] { Replay(stream, report); });
}

void Auditor::Replay(const StreamPtr& stream, const v1::StreamReport& report) {
  const double deadline = ThreadSeconds() + kReplaySeconds;
  for (const v1::UsedRange& range : report.ranges()) {
    if (!mapping::LiesWithin(stream->capacity(), range) || range.values() == 0) continue;
    if (ThreadSeconds() < deadline && ReplayLaw(stream, range, deadline)) continue;
    const uint64_t positions = std::min(range.positions(), kReplayedPositions);
    const core::Uint128 values = mapping::CountedValues(range.values());
    // The count includes rereads, which cannot be told from a law with many values to a position.
    intake_.TakeUnscreened(
        stream, stream->seed.engine(), {stream->index, range.substream(), range.position()},
        positions,
        std::min(positions, static_cast<uint64_t>(values * positions / range.positions())), {});
  }
}

bool Auditor::ReplayLaw(const StreamPtr& stream, const v1::UsedRange& range, double deadline) {
  const std::optional<core::SamplerOptions> options = mapping::OptionsOf(range.law());
  if (!options) return false;
  core::DrawRequest request{.law = core::LawSource::OfText(range.law().spec()),
                            .options = *options,
                            .substream = range.substream(),
                            .position = range.position()};
  const auto plan = [&] {
    return core::Draw::Plan(recomputer_.caches(), stream->seed, stream->index, request);
  };
  const absl::StatusOr<core::Draw> layout = plan();
  if (!layout.ok() || layout->sampler().is_huge()) return false;
  const core::Sampler& sampler = layout->sampler();
  request.count = std::min(std::min(range.positions(), kReplayedPositions) / sampler.positions(),
                           range.values() / sampler.width());
  absl::StatusOr<core::Draw> draw = plan();
  if (!draw.ok() || request.count == 0) return false;
  std::vector<std::byte> values;
  do {
    values.resize(draw->NextPartBytes(kReplayedPartBytes));
    const absl::StatusOr<core::Range> part = draw->Fill(values);
    if (!part.ok()) return false;
    intake_.Take({stream, sampler, draw->law(), *part, values}, {});
  } while (draw->remaining().variates != 0 && ThreadSeconds() < deadline);
  return true;
}

void Auditor::CheckSamples(const v1::AuditRequest& request, std::span<const StreamPtr> streams,
                           absl::string_view peer, v1::AuditResponse& reply) {
  std::vector<std::pair<const Stream*, const v1::ValueSample*>> samples;
  for (int i = 0; i < request.streams_size(); ++i) {
    if (streams[i] == nullptr) continue;
    for (const v1::ValueSample& sample : request.streams(i).samples()) {
      samples.emplace_back(streams[i].get(), &sample);
    }
  }
  if (samples.empty()) return;
  lanes_[absl::HashOf(peer) % lanes_.size()].Try([&] {
    const int64_t deadline = SteadyNanoseconds() + kNanosecondsForSamples;
    const size_t start = core::Mix64(++checks_) % samples.size();
    for (size_t i = 0; i < samples.size() && (i == 0 || SteadyNanoseconds() < deadline); ++i) {
      const auto [stream, sample] = samples[(start + i) % samples.size()];
      const Outcome outcome = Compare(*stream, *sample);
      if (outcome != Outcome::kPassedOver) reply.set_checked_samples(reply.checked_samples() + 1);
      if (outcome != Outcome::kDifferent) continue;
      reply.set_fault(absl::StrCat(
          "this machine computed a wrong value and draws no more: the server has another for ",
          stream->name, ", substream ", sample->substream(), ", from position ", sample->position(),
          ". The stream is not to blame; distrust this process's results, and use another "
          "machine"));
      ++worker_faults_;
      const int64_t now = SteadyNanoseconds();
      if (now < next_logged_fault_) return;
      next_logged_fault_ = now + kNanosecondsBetweenLogs;
      spdlog::error(
          "worker '{}' at {} computed a wrong value, and is told to stop: {}, substream {}, "
          "position {}, {:.200}",
          absl::CHexEscape(request.worker()), std::string(peer), stream->name, sample->substream(),
          sample->position(), absl::CHexEscape(sample->law().spec()));
      return;
    }
  });
}

Auditor::Outcome Auditor::Compare(const Stream& stream, const v1::ValueSample& sample) {
  const std::optional<core::SamplerOptions> options = mapping::OptionsOf(sample.law());
  const std::span<const std::byte> reported = std::as_bytes(std::span(sample.data()));
  if (!options || reported.empty() || !mapping::RefuseUnknownFields("sample", sample).ok()) {
    return Outcome::kPassedOver;
  }
  const Row row = RowOf(stream, sample);
  const absl::StatusOr<Redrawn> ours =
      recomputer_.Redraw(stream.seed.engine(), row, *options, reported.size());
  if (!ours.ok()) return Outcome::kPassedOver;
  if (ours->StartsWith(reported)) {
    recomputer_.Count(reported.size() / core::SizeOf(ours->sampler.type()));
    const std::shared_ptr<Watch> watch = watches_.FindOrAdd(stream.name);
    const MutexLock lock(watch->mutex);
    watch->recomputed_values += reported.size() / core::SizeOf(ours->sampler.type());
    return Outcome::kSame;
  }
  // The worker is blamed only if this machine agrees with itself.
  std::vector<std::byte> by_vector(ours->values.size());
  ours->sampler.FillAt(row.address, by_vector, core::Path::kVector);
  const bool agrees =
      recomputer_.Agrees(stream, row, *ours, by_vector) &&
      tables_.LawIsIntact(stream, ours->sampler, *ours->law, row.address) &&
      tables_.SeedIsIntact(stream, {.first = row.address, .count = ours->sampler.positions()});
  return agrees ? Outcome::kDifferent : Outcome::kPassedOver;
}

}  // namespace headwater::server
