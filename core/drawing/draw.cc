#include "core/drawing/draw.h"

#include <algorithm>

namespace headwater::core {
namespace {

constexpr uint64_t kMostPositionsInPart = 1 << 19;

bool IsCoveredByLike(const Sampler& sampler) {
  const Input input = sampler.law().traits().input;
  return input == Input::kBits ||
         (input == Input::kServedUniforms && sampler.type() == ValueType::kFloat64);
}

}  // namespace

absl::StatusOr<Draw> Draw::Plan(Caches& caches, const Seed& seed, uint64_t stream,
                                const DrawRequest& request) {
  HW_ASSIGN_OR_RETURN(Draw draw, PlanUnplaced(caches, seed, stream, request));
  HW_ASSIGN_OR_RETURN(draw.remaining_,
                      draw.sampler_.Locate({stream, request.substream, request.position},
                                           request.first_variate, draw.remaining_.variates));
  return draw;
}

absl::StatusOr<Draw> Draw::PlanUnplaced(Caches& caches, const Seed& seed, uint64_t stream,
                                        const DrawRequest& request) {
  HW_ASSIGN_OR_RETURN(NamedLaw named, caches.FindOrMakeLaw(request.law));
  HW_ASSIGN_OR_RETURN(Sampler sampler,
                      Sampler::Make(seed.engine(), std::move(named.law), request.options));
  uint64_t count = request.count;
  if (request.count_in_values) {
    if (count % sampler.width() != 0) {
      return Invalid("count", "must be a multiple of ", sampler.width(),
                     ", the number of values in one variate; got ", count);
    }
    count /= sampler.width();
  }
  Draw draw(caches, std::move(sampler));
  draw.remaining_ = {.first = {stream, request.substream}, .variates = count};
  draw.law_ = std::move(named.spec);
  draw.like_ = seed.like();
  return draw;
}

Draw::~Draw() {
  if (generator_ == nullptr) return;
  if (remaining_.variates == 0 && remaining_.next_position == kTwoTo64) return;
  caches_->KeepGenerator(sampler_.shared_engine(), remaining_.first, std::move(generator_));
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

size_t Draw::NextPartBytes(size_t limit) const {
  const auto work = sampler_.positions() * static_cast<uint64_t>(sampler_.law().traits().tries);
  const uint64_t fitting = std::min(limit / sampler_.variate_bytes(), kMostPositionsInPart / work);
  return std::min(std::max<uint64_t>(fitting, 1), remaining_.variates) * sampler_.variate_bytes();
}

absl::StatusOr<Range> Draw::Fill(std::span<std::byte> out) {
  Range part{.first = remaining_.first, .variates = out.size() / sampler_.variate_bytes()};
  part.next_position = part.first.position + Uint128{part.variates} * sampler_.positions();
  if (out.empty()) return part;
  if (generator_ == nullptr) generator_ = caches_->TakeGenerator(sampler_.engine(), part.first);
  sampler_.Fill(*generator_, part.first, out);
  remaining_.first.position = static_cast<uint64_t>(part.next_position);
  remaining_.variates -= part.variates;
  return part;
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
  return warnings;
}

}  // namespace headwater::core
