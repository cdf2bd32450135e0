#include "client/local/audit_account.h"

#include <algorithm>
#include <utility>

#include "headwater/errors.h"
#include "proto/mapping/audit.h"

namespace headwater::internal {
namespace {

constexpr size_t kRunsInReport = 32;
constexpr size_t kSamplesInReport = 32;
constexpr size_t kSamplesOfDraw = 8;
constexpr size_t kWaitingSpecBytes = size_t{1} << 20;
// Shorter neighbours with different laws are merged, since so few values test no law.
constexpr uint64_t kShortRun = 256;

}  // namespace

std::vector<std::string> AuditCommons::TakeNotices() {
  const std::lock_guard lock(mutex);
  urgent = !fault.ok();
  return std::exchange(notices, {});
}

absl::StatusOr<std::vector<std::string>> AuditAccount::Admit() {
  std::vector<std::string> warnings;
  if (quiet()) return warnings;
  {
    const std::lock_guard lock(commons_->mutex);
    if (!commons_->fault.ok()) return commons_->fault;
  }
  const std::lock_guard lock(mutex_);
  idle_turns_ = 0;
  if (!refusal_.empty()) {
    return WithReason(v1::ERROR_REASON_STREAM_BLOCKED, absl::FailedPreconditionError(refusal_));
  }
  warnings = commons_->TakeNotices();
  warnings.insert(warnings.end(), warnings_.begin(), warnings_.end());
  return warnings;
}

size_t AuditAccount::Record(const Use& use) {
  if (use.values == 0) return 0;
  const std::lock_guard lock(mutex_);
  has_news_.store(true, std::memory_order_relaxed);
  if (use.positions == 0 || !Place(use)) scattered_values_ += use.values;

  if (samples_asked_ == kSamplesInReport) return 0;
  if (use.values <= values_to_skip_) {
    values_to_skip_ -= use.values;
    return 0;
  }
  const bool one_law = use.law != nullptr && use.positions != 0;
  const auto wanted = std::min<size_t>(
      {one_law ? 1 : kSamplesOfDraw, use.values, kSamplesInReport - samples_asked_});
  samples_asked_ += wanted;
  // The gaps widen, so that the samples of a report come from more than its first draws.
  values_to_skip_ = (uint64_t{1} << (samples_asked_ / 2)) - 1;
  return wanted;
}

bool AuditAccount::Place(const Use& use) {
  const bool is_full = runs_.size() == kRunsInReport;
  for (auto run = runs_.rbegin(); run != runs_.rend(); ++run) {
    if (run->substream != use.substream || use.position < run->position) continue;
    const uint64_t offset = use.position - run->position;
    if (offset > run->positions || use.positions > UINT64_MAX - offset) continue;
    const bool same_law = use.law == nullptr
                              ? run->law == nullptr
                              : run->law != nullptr && run->options.type == use.options.type &&
                                    run->options.antithetic == use.options.antithetic &&
                                    (run->law == *use.law || *run->law == **use.law);
    const bool follows = offset == run->positions;
    if (!same_law && follows) {
      const bool both_short =
          use.positions < kShortRun && (run->law == nullptr || run->positions < kShortRun);
      if (!both_short && !is_full) break;
      ForgetLaw(*run);
    } else if (!follows) {
      // A reread is a run of its own while there is room, so that the server sees it.
      if (runs_.size() < kRunsInReport / 2) break;
      if (offset + use.positions > run->positions) continue;  // It may start inside a variate.
      if (!same_law) ForgetLaw(*run);
    }
    run->positions = std::max(run->positions, offset + use.positions);
    run->values += use.values;
    return true;
  }
  if (is_full) return false;
  const bool named = use.law != nullptr && ReserveSpec((*use.law)->size());
  runs_.push_back({use.substream, use.position, use.positions, use.values,
                   named ? *use.law : nullptr, use.options});
  return true;
}

void AuditAccount::ForgetLaw(Run& run) {
  if (run.law == nullptr) return;
  commons_->spec_bytes -= run.law->size();
  run.law = nullptr;
}

bool AuditAccount::ReserveSpec(size_t bytes) {
  if (bytes > mapping::kLongestAuditedSpec) return false;
  if ((commons_->spec_bytes += bytes) <= kWaitingSpecBytes) return true;
  commons_->spec_bytes -= bytes;
  return false;
}

uint64_t AuditAccount::PickSample(uint64_t last) {
  // Every fourth is the last, where vector loops have their remainders.
  const uint64_t pick = ++picks_;
  return pick % 4 == 0 ? last : core::Mix64(pick) % (last + 1);
}

void AuditAccount::Sample(uint64_t substream, uint64_t position, absl::string_view spec,
                          const core::SamplerOptions& options, std::span<const std::byte> values) {
  const std::lock_guard lock(mutex_);
  if (values.empty() || samples_.size() == kSamplesInReport || !ReserveSpec(spec.size())) return;
  has_news_ = true;
  v1::ValueSample& sample = samples_.emplace_back();
  sample.set_substream(substream);
  sample.set_position(position);
  *sample.mutable_law() = mapping::ToMessage(spec, options);
  sample.set_data(values.data(), std::min(values.size(), mapping::kLongestSampleBytes));
}

void AuditAccount::Drain(v1::StreamReport& report) {
  const std::lock_guard lock(mutex_);
  for (Run& run : std::exchange(runs_, {})) {
    v1::UsedRange& range = *report.add_ranges();
    range.set_substream(run.substream);
    range.set_position(run.position);
    range.set_positions(run.positions);
    range.set_values(run.values);
    if (run.law != nullptr) *range.mutable_law() = mapping::ToMessage(*run.law, run.options);
    ForgetLaw(run);
  }
  for (v1::ValueSample& sample : std::exchange(samples_, {})) {
    commons_->spec_bytes -= sample.law().spec().size();
    *report.add_samples() = std::move(sample);
  }
  report.set_scattered_values(std::exchange(scattered_values_, 0));
  samples_asked_ = 0;
  values_to_skip_ = 0;
  if (has_news_.exchange(false)) idle_turns_ = 0;
}

void AuditAccount::Take(const v1::StreamAnswer& answer) {
  const std::lock_guard lock(mutex_);
  health_ = answer.health();
  refusal_ = answer.refusal();
  warnings_.assign(answer.warnings().begin(), answer.warnings().end());
  quiet_ = refusal_.empty() && warnings_.empty();
}

}  // namespace headwater::internal
