#include "core/drawing/draw.h"

#include <algorithm>
#include <array>

#include "core/base/text.h"
#include "core/engines/counter/scattered_generator.h"

namespace headwater::core {
namespace {

constexpr uint64_t kMostPositionsInPart = 1 << 19;
constexpr uint64_t kMostSlowRowsInPart = 256;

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
  return draw;
}

absl::StatusOr<Draw> Draw::Counted(Caches& caches, const Seed& seed, uint64_t stream,
                                   const DrawRequest& request) {
  HW_ASSIGN_OR_RETURN(Draw draw,
                      (request.columns.empty() ? WithLaw : WithColumns)(caches, seed, request));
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
    HW_RETURN_IF_ERROR(draw.column_sampler_->Check(draw.columns_, request.first_row));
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
  uint64_t fitting = std::min(limit / sampler_.variate_bytes(), kMostPositionsInPart / work);
  if (has_columns() && column_sampler_->slow()) fitting = std::min(fitting, kMostSlowRowsInPart);
  if (const uint64_t batch = sampler_.law().traits().best_batch;
      fitting > batch && fitting < remaining_.variates) {
    fitting -= fitting % batch;
  }
  return std::min(std::max<uint64_t>(fitting, 1), remaining_.variates) * sampler_.variate_bytes();
}

absl::Status Draw::FillFrom(Generator& generator, const Locations& at, uint64_t variate,
                            std::span<std::byte> out) {
  if (has_columns()) return column_sampler_->Fill(generator, at, columns_, variate, out);
  sampler_.Fill(generator, at, out);
  return absl::OkStatus();
}

absl::StatusOr<Range> Draw::Fill(std::span<std::byte> out) {
  const size_t bytes = sampler_.variate_bytes();
  Range part = remaining_;
  part.variates = out.size() / bytes;
  if (keyed_) {
    const auto& engine = static_cast<const CounterEngine&>(sampler_.engine());
    std::array<uint64_t, Rows::kMostRows> substreams;
    std::array<uint64_t, Rows::kMostRows> positions;
    for (size_t done = 0; done < part.variates; done += positions.size()) {
      const size_t count = std::min(positions.size(), part.variates - done);
      keyed_->Locate(made_ + done, std::span(substreams).first(count),
                     std::span(positions).first(count));
      const Locations at(part.first.stream, Places{substreams, positions}.Part(0, count));
      ScatteredGenerator generator(engine, part.first.stream, at.scattered, sampler_.positions(),
                                   Path::kVector);
      HW_RETURN_IF_ERROR(
          FillFrom(generator, at, made_ + done, out.subspan(done * bytes, count * bytes)));
    }
  } else {
    part.next_position = part.first.position + Uint128{part.variates} * sampler_.positions();
    if (out.empty()) return part;
    // One that stops within a part stands at no known position, and must not be kept.
    std::unique_ptr<Generator> generator = std::move(generator_);
    if (generator == nullptr) generator = caches_->TakeGenerator(sampler_.engine(), part.first);
    HW_RETURN_IF_ERROR(FillFrom(*generator, part.first, made_, out));
    generator_ = std::move(generator);
    remaining_.first.position = static_cast<uint64_t>(part.next_position);
  }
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
