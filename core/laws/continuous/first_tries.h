#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "core/laws/law.h"

namespace headwater::core {

// Fills a rejection method's values with its first proposals, so that these run on vector code:
// `quantiles(uniforms, out)` is given the first of each variate's inputs.
template <typename Quantiles>
void ProposeFirstTries(const Batch& batch, size_t inputs, const Quantiles& quantiles) {
  std::array<double, 256> uniforms;
  for (size_t done = 0; done < batch.variates; done += uniforms.size()) {
    const size_t count = std::min(uniforms.size(), batch.variates - done);
    for (size_t i = 0; i < count; ++i) uniforms[i] = batch.uniforms[(done + i) * inputs];
    quantiles(std::span(uniforms).first(count), batch.reals.subspan(done, count));
  }
}

}  // namespace headwater::core
