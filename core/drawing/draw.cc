#include "core/drawing/draw.h"

#include <algorithm>
#include <array>

#include "core/base/text.h"
#include "core/engines/counter/scattered_generator.h"

namespace headwater::core {
namespace {

constexpr uint64_t kMostPositionsInPart = 1 << 19;
constexpr uint64_t kMostSlowRowsInPart = 256;
// A team's threads start anew for each part, and may have to jump.
constexpr uint64_t kPartsForMember = 16;

bool IsCoveredByLike(const Sampler& sampler) {
  const Input input = sampler.law().traits().input;
  return input == Input::kBits ||
         (input == Input::kServedUniforms && sampler.type() == ValueType::kFloat64);
}

absl::Status CheckColumnLengths(Columns columns, uint64_t count) {
  for (const Column& column : columns) {
    if (column.bytes.size() != Uint128{count} * column.width * sizeof(double)) {
      return Invalid("each", "column ", Quoted(column.parameter), " must have ", count,
                     " rows, one for each variate; got ", column.rows());
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Draw> Draw::WithLaw(Caches& caches, const Seed& seed, const DrawRequest& request) {
  HW_ASSIGN_OR_RETURN(NamedLaw named, caches.FindOrMakeLaw(request.law));
  HW_ASSIGN_OR_RETURN(Sampler sampler,
                      Sampler::Make(seed.engine(), std::move(named.law), request.options));
  Draw draw(caches, std::move(sampler));
  draw.law_ = std::move(named.spec);
  return draw;
}

absl::StatusOr<Draw> Draw::WithColumns(Caches& caches, const Seed& seed,
                                       const DrawRequest& request) {
  std::shared_ptr<ColumnSampler> sampler = request.column_sampler;
  if (sampler == nullptr) {
    HW_ASSIGN_OR_RETURN(Spec spec, request.law.read());
    HW_ASSIGN_OR_RETURN(sampler,
                        ColumnSampler::Make(seed.engine(), std::move(spec), request.columns,
                                            request.options, request.first_row));
  }
  Draw draw(caches, sampler->form());
  draw.law_ = sampler->form_text();
  draw.columns_ = request.columns;
  draw.column_sampler_ = std::move(sampler);
  if (request.team != nullptr) {
    HW_ASSIGN_OR_RETURN(Spec spec, request.law.read());
    draw.helpers_samplers_.resize(request.team->size() - 1);
    draw.make_column_sampler_ = [engine = seed.engine(), spec = std::move(spec),
                                 columns = request.columns, options = request.options,
                                 first_row = request.first_row] {
      return ColumnSampler::Make(engine, spec, columns, options, first_row);
    };
  }
  return draw;
}

absl::StatusOr<Draw> Draw::Counted(Caches& caches, const Seed& seed, uint64_t stream,
                                   const DrawRequest& request) {
  HW_ASSIGN_OR_RETURN(Draw draw,
                      (request.columns.empty() ? WithLaw : WithColumns)(caches, seed, request));
  draw.team_ = request.team;
  uint64_t count = request.count;
  if (request.count_in_values) {
    const size_t width = draw.sampler_.width();
    if (count % width != 0) {
      return Invalid("count", "must be a multiple of ", width,
                     ", the number of values in one variate; got ", count);
    }
    count /= width;
  }
  if (draw.has_columns()) {
    HW_RETURN_IF_ERROR(CheckColumnLengths(draw.columns_, count));
    HW_RETURN_IF_ERROR(draw.IsForTeam(count)
                           ? draw.CheckInTeam(count, request.first_row)
                           : draw.column_sampler_->Check(draw.columns_, request.first_row));
  }
  draw.remaining_ = {.first = {stream, request.substream}, .variates = count};
  draw.like_ = seed.like();
  return draw;
}

absl::StatusOr<Draw> Draw::Plan(Caches& caches, const Seed& seed, uint64_t stream,
                                const DrawRequest& request) {
  HW_ASSIGN_OR_RETURN(Draw draw, Counted(caches, seed, stream, request));
  Range& range = draw.remaining_;
  if (request.key.empty()) {
    HW_ASSIGN_OR_RETURN(range, draw.sampler_.Locate({stream, request.substream, request.position},
                                                    request.first_variate, range.variates));
    return draw;
  }
  HW_ASSIGN_OR_RETURN(
      draw.keyed_, KeyedVariates::Make(seed, request, range.variates, draw.sampler_.positions()));
  range.first.position = request.position;
  range.next_position = draw.keyed_->next_position();
  return draw;
}

absl::StatusOr<Draw> Draw::PlanUnplaced(Caches& caches, const Seed& seed, uint64_t stream,
                                        const DrawRequest& request) {
  if (!request.key.empty())
    return Invalid("key", "gives an address, so it cannot go with a cursor");
  return Counted(caches, seed, stream, request);
}

Draw::~Draw() {
  if (generator_ == nullptr) return;
  if (remaining_.variates == 0 && remaining_.next_position == kTwoTo64) return;
  caches_->KeepGenerator(sampler_.engine(), remaining_.first, std::move(generator_));
}

absl::Status Draw::MoveTo(Uint128 position) {
  if (position >= sampler_.engine().traits().capacity.positions) {
    return OutOfRange("count", "the cursor is at the end of its substream; reset it");
  }
  Address first = remaining_.first;
  first.position = static_cast<uint64_t>(position);
  HW_ASSIGN_OR_RETURN(remaining_, sampler_.Locate(first, 0, remaining_.variates));
  return absl::OkStatus();
}

Address Draw::AddressOf(uint64_t variate) const {
  Address at = remaining_.first;
  if (keyed_) {
    keyed_->Locate(variate, {&at.substream, 1}, {&at.position, 1});
  } else {
    at.position += (variate - made_) * sampler_.positions();  // Wraps back for one that is made.
  }
  return at;
}

absl::StatusOr<Variate> Draw::VariateAt(uint64_t variate) const {
  HW_ASSIGN_OR_RETURN(Spec law, has_columns() ? column_sampler_->specs().At(columns_, variate)
                                              : ParseSpec("distribution", *law_));
  return Variate{AddressOf(variate), std::move(law)};
}

size_t Draw::NextPartBytes(size_t limit) const {
  const auto work = sampler_.positions() * static_cast<uint64_t>(sampler_.law().traits().tries);
  const uint64_t members = team_ == nullptr ? 1 : team_->size();
  const uint64_t parts = team_ == nullptr ? 1 : kPartsForMember * members;
  uint64_t fitting = std::min(limit / sampler_.variate_bytes(),
                              std::max(parts * kMostPositionsInPart / work, members));
  if (has_columns() && column_sampler_->slow()) {
    fitting = std::min(fitting, parts * kMostSlowRowsInPart);
  }
  if (const uint64_t batch = sampler_.law().traits().best_batch;
      fitting > batch && fitting < remaining_.variates) {
    fitting -= fitting % batch;
  }
  return std::min(std::max<uint64_t>(fitting, 1), remaining_.variates) * sampler_.variate_bytes();
}

absl::Status Draw::FillFrom(Generator* generator, ColumnSampler* by_row, uint64_t variate,
                            std::span<std::byte> out) const {
  const auto fill = [&](Generator& from, const Locations& at, uint64_t row,
                        std::span<std::byte> values) {
    if (by_row != nullptr) return by_row->Fill(from, at, columns_, row, values);
    sampler_.Fill(from, at, values);
    return absl::OkStatus();
  };
  if (!keyed_) return fill(*generator, AddressOf(variate), variate, out);

  const auto& engine = static_cast<const CounterEngine&>(sampler_.engine());
  const uint64_t stream = remaining_.first.stream;
  const size_t bytes = sampler_.variate_bytes();
  const size_t variates = out.size() / bytes;
  std::array<uint64_t, Rows::kMostRows> substreams;
  std::array<uint64_t, Rows::kMostRows> positions;
  for (size_t done = 0; done < variates; done += positions.size()) {
    const size_t count = std::min(positions.size(), variates - done);
    keyed_->Locate(variate + done, std::span(substreams).first(count),
                   std::span(positions).first(count));
    const Locations at(stream, Places{substreams, positions}.Part(0, count));
    ScatteredGenerator scattered(engine, stream, at.scattered, sampler_.positions(), Path::kVector);
    HW_RETURN_IF_ERROR(
        fill(scattered, at, variate + done, out.subspan(done * bytes, count * bytes)));
  }
  return absl::OkStatus();
}

absl::Status Draw::FillAlone(std::span<std::byte> out) {
  // One that stops within a part stands at no known position, and must not be kept.
  std::unique_ptr<Generator> generator = std::move(generator_);
  if (generator == nullptr && !keyed_) {
    generator = caches_->TakeGenerator(sampler_.engine(), remaining_.first);
  }
  HW_RETURN_IF_ERROR(FillFrom(generator.get(), column_sampler_.get(), made_, out));
  generator_ = std::move(generator);
  return absl::OkStatus();
}

absl::StatusOr<Range> Draw::Fill(std::span<std::byte> out) {
  Range part = remaining_;
  part.variates = out.size() / sampler_.variate_bytes();
  if (!keyed_) {
    part.next_position = part.first.position + Uint128{part.variates} * sampler_.positions();
  }
  if (out.empty()) return part;
  HW_RETURN_IF_ERROR(IsForTeam(part.variates) ? FillInTeam(out) : FillAlone(out));
  if (!keyed_) remaining_.first.position = static_cast<uint64_t>(part.next_position);
  remaining_.variates -= part.variates;
  made_ += part.variates;
  return part;
}

size_t Draw::MemoryBytes() const {
  const Engine& engine = sampler_.engine();
  return engine.MemoryBytes() + engine.GeneratorBytes() +
         (has_columns() ? column_sampler_->MemoryBytes()
                        : sampler_.law().MemoryBytes() + law_->capacity());
}

std::vector<std::string> Draw::Warnings(const Range& range) const {
  std::vector<std::string> warnings;
  if (like_ != Like::kHeadwater && !IsCoveredByLike(sampler_)) {
    warnings.push_back(absl::StrCat(
        "--like ", Name(like_), " covers float64 uniforms only: other draws use ",
        "Headwater's own sampler, and will not equal what the original's samplers give"));
  }
  const std::optional<Uint128>& cycle = sampler_.engine().traits().cycle;
  if (cycle && range.next_position > *cycle) {
    warnings.push_back(absl::StrCat("the stream has cycled: its values repeat with a period of ",
                                    Readable(static_cast<Int128>(*cycle))));
  }
  if (has_columns()) {
    if (std::string advice = column_sampler_->Advice(); !advice.empty())
      warnings.push_back(std::move(advice));
  }
  return warnings;
}

}  // namespace headwater::core
