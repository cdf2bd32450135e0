#include "core/engines/counter/scattered_generator.h"

#include <array>

namespace headwater::core {

void ScatteredGenerator::Bits(std::span<uint64_t> out) {
  if (run_ == 1) {
    engine_.Gather(stream_, places_.Part(read_, out.size()), out, path_);
    read_ += out.size();
    return;
  }
  std::array<uint64_t, kAtOnce> substreams;
  std::array<uint64_t, kAtOnce> positions;
  while (!out.empty()) {
    const size_t count = std::min(out.size(), kAtOnce);
    size_t place = read_ / run_;
    size_t step = read_ % run_;
    for (size_t i = 0; i < count; ++i) {
      substreams[i] = places_.substreams[place];
      positions[i] = places_.positions[place] + step;
      if (++step == run_) {
        step = 0;
        ++place;
      }
    }
    engine_.Gather(stream_, Places{substreams, positions}.Part(0, count), out.first(count), path_);
    read_ += count;
    out = out.subspan(count);
  }
}

void ScatteredGenerator::Uniforms(std::span<double> out) {
  std::array<uint64_t, kAtOnce> room;
  while (!out.empty()) {
    const std::span<uint64_t> bits = std::span(room).first(std::min(out.size(), kAtOnce));
    Bits(bits);
    engine_.ToUniforms(bits, out);
    out = out.subspan(bits.size());
  }
}

}  // namespace headwater::core
