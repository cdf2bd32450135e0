#include "server/usage/tally.h"

#include <google/protobuf/util/time_util.h>

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/sha256.h"
#include "core/laws/catalogue.h"
#include "proto/mapping/audit.h"

namespace headwater::server {
namespace {

using google::protobuf::util::TimeUtil;

constexpr size_t kMostLaws = 16;
constexpr size_t kLongestKeptSpec = 2048;
constexpr size_t kListedRuns = 16;

uint64_t SaturatedSum(uint64_t left, uint64_t right) {
  return left + std::min(right, UINT64_MAX - left);
}

void AddValues(v1::LawUse& law, uint64_t values) {
  law.set_values(SaturatedSum(law.values(), values));
}

absl::string_view NameIn(absl::string_view spec) { return spec.substr(0, spec.find('(')); }

v1::LawUse NewLaw(absl::string_view spec, bool parameters_vary, const core::Address& at,
                  bool antithetic) {
  v1::LawUse law;
  law.set_name(std::string(NameIn(spec)));
  law.set_parameters_vary(parameters_vary);
  law.set_id(parameters_vary ? law.name() : LawId(spec));
  if (spec.size() <= kLongestKeptSpec) law.set_spec(std::string(spec));
  law.set_substream(at.substream);
  law.set_position(at.position);
  law.set_antithetic(antithetic);
  return law;
}

absl::Time TimeOf(const google::protobuf::Timestamp& time) {
  return absl::FromUnixMicros(TimeUtil::TimestampToMicroseconds(time));
}

}  // namespace

std::string LawId(absl::string_view spec) {
  return absl::StrCat(NameIn(spec), "-", absl::Hex(core::Sha256Word(spec), absl::kZeroPad16));
}

void Tally::Add(const core::Draw& draw, const core::Range& part, absl::Time now) {
  if (part.variates == 0) return;
  const uint64_t values = part.variates * draw.sampler().width();
  Count(values, now, now);
  AddValues(LawOf(draw).use, values);
  if (draw.has_key()) {
    scattered_values_ = SaturatedSum(scattered_values_, values);
    substreams_.Add(0, part.first.substream, part.first.substream);
  } else {
    AddRange(part.first.substream, part.first.position,
             static_cast<uint64_t>(part.next_position - 1));
  }
}

void Tally::Add(const v1::StreamReport& report, const core::Capacity& capacity, absl::Time now) {
  uint64_t values = mapping::CountedValues(report.scattered_values());
  scattered_values_ = SaturatedSum(scattered_values_, values);
  for (const v1::UsedRange& range : report.ranges()) {
    const uint64_t counted = mapping::CountedValues(range.values());
    if (counted == 0 || !mapping::LiesWithin(capacity, range)) continue;
    values += counted;
    AddRange(range.substream(), range.position(), range.position() + (range.positions() - 1));
    const v1::DrawnLaw& law = range.law();
    if (!core::FindLaw(NameIn(law.spec())).ok()) continue;
    const core::Address at{.substream = range.substream(), .position = range.position()};
    AddValues(FindOrAdd(NewLaw(law.spec(), false, at, law.antithetic())).use, counted);
  }
  audited_values_ = SaturatedSum(audited_values_, values);
  Count(values, now, now);
}

void Tally::Add(const v1::UseRecord& record) {
  const v1::StreamUse& counts = record.counts();
  Count(counts.values(), TimeOf(counts.first_time()), TimeOf(counts.last_time()));
  audited_values_ = SaturatedSum(audited_values_, counts.audited_values());
  scattered_values_ = SaturatedSum(scattered_values_, counts.scattered_values());
  for (v1::LawUse law : counts.laws()) {
    const uint64_t values = law.values();
    law.clear_values();
    AddValues(FindOrAdd(std::move(law)).use, values);
  }
  substreams_.Add(record.substreams());
  positions_.Add(record.positions());
}

v1::UseRecord Tally::ToRecord() const {
  v1::UseRecord record;
  *record.mutable_counts() = Counts();
  *record.mutable_substreams() = substreams_.ToRecord();
  *record.mutable_positions() = positions_.ToRecord();
  return record;
}

v1::StreamUse Tally::Summarise() const {
  v1::StreamUse use = Counts();
  const Coverage::Summary substreams = substreams_.Summarise();
  use.set_substreams(substreams.places);
  use.set_substreams_estimated(substreams.estimated);
  for (size_t i = 0; i < std::min(substreams.runs.size(), kListedRuns); ++i) {
    v1::SubstreamRun& run = *use.add_substream_runs();
    run.set_first(substreams.runs[i].first);
    run.set_last(substreams.runs[i].last);
  }
  const Coverage::Summary positions = positions_.Summarise();
  use.set_positions(positions.places);
  use.set_reread_positions(positions.reread_places);
  use.set_positions_estimated(positions.estimated);
  return use;
}

size_t Tally::MemoryBytes() const {
  constexpr size_t kBytesOfLawStrings = 256;
  size_t bytes = sizeof(*this) + substreams_.MemoryBytes() + positions_.MemoryBytes();
  for (const Law& law : laws_) bytes += sizeof(law) + kBytesOfLawStrings + law.use.spec().size();
  return bytes;
}

void Tally::Count(uint64_t values, absl::Time first, absl::Time last) {
  if (values == 0) return;
  values_ = SaturatedSum(values_, values);
  first_time_ = std::min(first_time_, first);
  last_time_ = std::max(last_time_, last);
}

void Tally::AddRange(uint64_t substream, uint64_t first, uint64_t last) {
  substreams_.Add(0, substream, substream);
  positions_.Add(substream, first, last);
}

Tally::Law& Tally::LawOf(const core::Draw& draw) {
  const std::shared_ptr<const std::string>& spec = draw.law();
  for (Law& law : laws_) {
    const bool has_same_text = !law.spec.owner_before(spec) && !spec.owner_before(law.spec);
    if (law.use.parameters_vary() ? law.use.name() == NameIn(*spec)
                                  : has_same_text && !draw.has_columns()) {
      return law;
    }
  }
  // With columns, the spec is that of the first row.
  Law& law =
      FindOrAdd(NewLaw(*spec, draw.has_columns(), draw.AddressOf(0), draw.sampler().antithetic()));
  law.spec = spec;
  return law;
}

// An entry that is there already keeps its example of a draw.
Tally::Law& Tally::FindOrAdd(v1::LawUse law) {
  const std::string name = law.name();
  const std::string id = law.id();
  const auto find = [&] {
    return std::ranges::find_if(
        laws_, [&](const Law& known) { return known.use.id() == id || known.use.id() == name; });
  };
  if (const auto found = find(); found != laws_.end()) return *found;
  laws_.push_back({std::move(law)});
  if (id == name) MergeLawsNamed(name);
  if (laws_.size() > kMostLaws) {
    const auto namesakes = [this](const Law& one) {
      return std::ranges::count_if(
          laws_, [&](const Law& other) { return other.use.name() == one.use.name(); });
    };
    const Law& commonest = *std::ranges::max_element(laws_, {}, namesakes);
    if (namesakes(commonest) > 1) MergeLawsNamed(std::string(commonest.use.name()));
  }
  return *find();
}

void Tally::MergeLawsNamed(const std::string& name) {
  const auto is_named = [&](const Law& law) { return law.use.name() == name; };
  v1::LawUse merged = std::ranges::find_if(laws_, is_named)->use;
  merged.set_id(name);
  merged.set_parameters_vary(true);
  merged.clear_values();
  for (const Law& law : laws_) {
    if (is_named(law)) AddValues(merged, law.use.values());
  }
  std::erase_if(laws_, is_named);
  laws_.push_back({std::move(merged)});
}

v1::StreamUse Tally::Counts() const {
  v1::StreamUse use;
  if (values_ == 0) return use;
  use.set_values(values_);
  use.set_audited_values(audited_values_);
  use.set_scattered_values(scattered_values_);
  *use.mutable_first_time() = TimeUtil::MicrosecondsToTimestamp(absl::ToUnixMicros(first_time_));
  *use.mutable_last_time() = TimeUtil::MicrosecondsToTimestamp(absl::ToUnixMicros(last_time_));
  for (const Law& law : laws_) *use.add_laws() = law.use;
  std::sort(use.mutable_laws()->begin(), use.mutable_laws()->end(),
            [](const v1::LawUse& left, const v1::LawUse& right) {
              return left.values() != right.values() ? left.values() > right.values()
                                                     : left.id() < right.id();
            });
  return use;
}

}  // namespace headwater::server
