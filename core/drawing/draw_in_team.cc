// The parts of a Draw that a team shares. Each variate has an address, so any member can make it.
#include <algorithm>

#include "core/drawing/draw.h"

namespace headwater::core {
namespace {

// A row may need a table of its own, so even a few can be worth sharing.
constexpr uint64_t kRowsInGrain = 8;

}  // namespace

uint64_t Draw::Grain() const {
  if (!has_columns()) return sampler_.block();
  return std::max<uint64_t>(std::min<uint64_t>(kRowsInGrain, sampler_.block()),
                            sampler_.law().traits().best_batch);
}

bool Draw::IsForTeam(uint64_t variates) const { return team_ != nullptr && variates > Grain(); }

absl::StatusOr<ColumnSampler*> Draw::ColumnSamplerOf(size_t member) {
  if (member == 0 || !has_columns()) return column_sampler_.get();
  std::unique_ptr<ColumnSampler>& own = helpers_samplers_[member - 1];
  if (own == nullptr) {
    HW_ASSIGN_OR_RETURN(own, make_column_sampler_());
  }
  return own.get();
}

absl::Status Draw::CheckInTeam(uint64_t rows, uint64_t first_row) {
  const auto start = [](size_t /*member*/, uint64_t /*first*/) {};
  const auto check = [&](size_t member, uint64_t first, uint64_t count) -> absl::Status {
    HW_ASSIGN_OR_RETURN(ColumnSampler* const sampler, ColumnSamplerOf(member));
    std::vector<Column> stretch = columns_;
    for (Column& column : stretch) {
      const size_t row_bytes = column.width * sizeof(double);
      column.bytes = column.bytes.subspan(first * row_bytes, count * row_bytes);
    }
    return sampler->Check(stretch, first_row + first);
  };
  return team_->Run({.items = rows, .grain = Grain(), .start = start, .work = check});
}

absl::Status Draw::FillInTeam(std::span<std::byte> out) {
  struct alignas(64) Place {
    std::unique_ptr<Generator> generator;
    uint64_t next = 0;  // The variate of `out` at which it stands.
  };
  std::vector<Place> places(team_->size());
  places[0].generator = std::move(generator_);
  const size_t bytes = sampler_.variate_bytes();
  const uint64_t variates = out.size() / bytes;

  const auto start = [&](size_t member, uint64_t first) {
    Place& place = places[member];
    if (keyed_ || (place.generator != nullptr && place.next == first)) return;
    place = {caches_->TakeGenerator(sampler_.engine(), AddressOf(made_ + first)), first};
  };
  const auto fill = [&](size_t member, uint64_t first, uint64_t count) -> absl::Status {
    HW_ASSIGN_OR_RETURN(ColumnSampler* const sampler, ColumnSamplerOf(member));
    Place& place = places[member];
    place.next = first + count;
    return FillFrom(place.generator.get(), sampler, made_ + first,
                    out.subspan(first * bytes, count * bytes));
  };
  HW_RETURN_IF_ERROR(
      team_->Run({.items = variates,
                  .grain = Grain(),
                  .work_in_item = std::max<uint64_t>(sampler_.positions(), sampler_.width()),
                  .start_is_jump = sampler_.engine().traits().seek != Seek::kInstant,
                  .start = start,
                  .work = fill}));
  for (Place& place : places) {
    if (place.next == variates) generator_ = std::move(place.generator);
  }
  return absl::OkStatus();
}

}  // namespace headwater::core
