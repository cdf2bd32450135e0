#include "server/monitor/confirmation.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "absl/random/random.h"
#include "core/base/float_environment.h"
#include "server/monitor/window.h"

namespace headwater::server {
namespace {

// A window is tested as it grows, so that a gross fault costs little and has short evidence.
constexpr std::array<uint64_t, 3> kEngineStages = {1 << 12, 1 << 16, 1 << 20};
constexpr std::array<uint64_t, 4> kLawStages = {1 << 12, 1 << 16, 1 << 18, 1 << 20};
constexpr double kLawConfirmationSeconds = 2;
constexpr size_t kMostEvidence = 4;

struct ConfirmationSlot {
  uint64_t position = 0;
  uint64_t length = 0;
};

// Slots run down from far along the stream, where callers seldom read.
std::optional<ConfirmationSlot> SlotOf(const core::EngineTraits& engine, uint64_t number) {
  const uint64_t reach = uint64_t{1} << (engine.seek == core::Seek::kStepping ? 25 : 48);
  const auto end = static_cast<uint64_t>(std::min<core::Uint128>(engine.capacity.positions, reach));
  // Where there is room, a slot also holds a full window of variates that take 16 positions each.
  const uint64_t length = std::min(end, kEngineStages.back() << (end >> 40 != 0 ? 4 : 0));
  if (number == 0 || number > end / length) return std::nullopt;
  return ConfirmationSlot{end - number * length, length};
}

// The level of a normal deviate one greater, which allows for the rounding of variates and for the
// error of their CDF.
double OneDeviateStricter(double threshold) {
  return std::exp(-std::pow(std::sqrt(-2 * std::log(threshold)) + 1, 2) / 2);
}

// Judges results against their shares of the budget, and no more results than have a share.
class Tribunal {
 public:
  Tribunal(const Stream& stream, double threshold) : stream_(stream), threshold_(threshold) {}

  bool Convicts(const Window& window, const std::vector<statistics::Result>& results) {
    const double threshold = window.law ? OneDeviateStricter(threshold_) : threshold_;
    for (const statistics::Result& result : results) {
      if (++judged_ > kResultsPerConfirmation || !(result.p_bound <= threshold)) continue;
      evidence_.push_back(MakeEvidence(stream_, window, result, threshold));
    }
    return !evidence_.empty();
  }

  std::vector<v1::Evidence> TakeEvidence() {
    std::ranges::stable_sort(evidence_, {}, &v1::Evidence::p_bound);
    evidence_.resize(std::min(evidence_.size(), kMostEvidence));
    return std::move(evidence_);
  }

 private:
  const Stream& stream_;
  double threshold_;
  int judged_ = 0;
  std::vector<v1::Evidence> evidence_;
};

bool EngineIsConvicted(const core::Engine& engine, const core::Address& first, uint64_t length,
                       Tribunal& tribunal) {
  const core::FloatEnvironment environment;
  const auto generator = engine.At(first, core::Path::kVector);
  std::vector<double> uniforms;
  for (const uint64_t stage : kEngineStages) {
    const size_t done = uniforms.size();
    if (done == length) break;
    uniforms.resize(std::min(stage, length));
    generator->Uniforms(std::span(uniforms).subspan(done));
    if (tribunal.Convicts({.first = first, .count = uniforms.size()},
                          TestEngineUniforms(engine, uniforms))) {
      return true;
    }
  }
  return false;
}

void TryLaw(const LawProbe& law, const core::Address& first, uint64_t length, Tribunal& tribunal) {
  const uint64_t room = length / law.positions();
  if (room == 0) return;
  const std::vector<double> uniforms =
      law.Uniforms(first, std::min(room, kLawStages.back()), kLawConfirmationSeconds);
  for (const uint64_t stage : kLawStages) {
    // The sizes are fixed beforehand: a stage that the time did not reach is left out.
    const uint64_t count = std::min(stage, room);
    if (count > uniforms.size() ||
        tribunal.Convicts(law.WindowAt(first, count),
                          TestTransformedVariates(std::span(uniforms).first(count))) ||
        count == room) {
      return;
    }
  }
}

}  // namespace

double ConfirmationThreshold(double budget, uint64_t number) {
  const auto j = static_cast<double>(number);
  return budget / (2 * kResultsPerConfirmation * j * (j + 1));
}

std::optional<std::vector<v1::Evidence>> Confirm(const Stream& stream, const core::Engine& engine,
                                                 const LawProbe* law, uint64_t number,
                                                 double budget) {
  const std::optional<ConfirmationSlot> slot = SlotOf(engine.traits(), number);
  if (!slot) return std::nullopt;
  Tribunal tribunal(stream, ConfirmationThreshold(budget, number));
  core::Address first{.stream = stream.index, .position = slot->position};
  bool convicted = EngineIsConvicted(engine, first, slot->length, tribunal);
  // Everyone reads the start, and a poor state may spoil nothing else.
  if (const uint64_t opening = kEngineStages.front(); number == 1 && slot->position >= opening) {
    convicted = convicted || EngineIsConvicted(engine, {.stream = stream.index}, opening, tribunal);
  }
  if (!convicted && law != nullptr) {
    // The caller chooses the law, and could fit one to a window that it can foresee.
    const auto last = static_cast<uint64_t>(engine.traits().capacity.substreams - 1);
    first.substream = absl::Uniform(absl::IntervalClosed, absl::BitGen(), uint64_t{0}, last);
    TryLaw(*law, first, slot->length, tribunal);
  }
  return tribunal.TakeEvidence();
}

}  // namespace headwater::server
