#include "core/statistics/long_sample.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "core/base/float_environment.h"
#include "core/statistics/tally.h"

namespace headwater::statistics {
namespace {

constexpr size_t kPieceValues = 256 * kTallyGrain;  // It stays in the cache for all the tests.

constexpr auto kTallies = std::to_array<std::pair<absl::string_view, TallyMaker>>({
    {"gap", TallyGaps},
    {"birthday_spacings", TallyBirthdaysInStrips},
    {"maximum_of_t", TallyMaxima},
    {"hamming_weights", TallyHammingWeights},
    {"low_bits", TallyLowBits},
});

}  // namespace

struct LongSample::State {
  uint64_t size = 0;
  double resolution = 0;
  uint64_t missing = 0;
  std::vector<TallyPtr> tallies = {};
  std::vector<double> piece = {};
  std::optional<Subject> subject = {};
};

LongSample::LongSample(uint64_t size, double resolution)
    : state_(std::make_unique<State>(State{size, resolution, size})) {
  const core::FloatEnvironment environment;
  if (size < 4096) return;
  for (const auto& [name, make] : kTallies) state_->tallies.push_back(make(size, resolution));
}

LongSample::~LongSample() = default;

void LongSample::Add(std::span<const double> values) {
  const core::FloatEnvironment environment;
  auto& [size, resolution, missing, tallies, piece, subject] = *state_;
  values = values.first(std::min<uint64_t>(values.size(), missing));
  while (!values.empty()) {
    const auto taken = values.first(std::min(values.size(), kPieceValues - piece.size()));
    piece.insert(piece.end(), taken.begin(), taken.end());
    values = values.subspan(taken.size());
    missing -= taken.size();
    if (piece.size() < kPieceValues && missing > 0) return;
    if (subject) {
      subject->Continue(piece);
    } else {
      subject.emplace(Sample{piece, resolution}, size);
    }
    for (const TallyPtr& tally : tallies) tally->Add(*subject);
    piece.clear();
  }
}

std::vector<Result> LongSample::Finish() {
  const core::FloatEnvironment environment;
  Results all;
  if (state_->missing > 0) return all;
  for (size_t i = 0; i < state_->tallies.size(); ++i) {
    Collect(kTallies[i].first, state_->tallies[i]->Finish({.critical_values = false}), all);
  }
  state_->tallies.clear();
  return all;
}

}  // namespace headwater::statistics
