#include "core/laws/continuous/direct/surface.h"

#include <memory>

#include "core/base/float_environment.h"
#include "core/base/interrupt.h"

namespace headwater::core {

Surface::Surface(Function function, int columns, int rows)
    : function_(function),
      columns_(columns),
      rows_(rows),
      patches_(static_cast<size_t>(columns) * rows) {}

Surface::~Surface() {
  for (const auto& patch : patches_) delete patch.load();
}

// By Newton's divided differences.
Surface::Line Surface::PowersThrough(const Line& nodes, Line values) {
  constexpr size_t kLast = kTerms - 1;
  for (size_t order = 1; order <= kLast; ++order) {
    for (size_t j = kLast; j >= order; --j) {
      values[j] = (values[j] - values[j - 1]) / (nodes[j] - nodes[j - order]);
    }
  }
  for (size_t node = kLast; node-- > 0;) {
    for (size_t j = node; j < kLast; ++j) values[j] -= nodes[node] * values[j + 1];
  }
  return values;
}

const Surface::Patch* Surface::Fit(int column, int row) const {
  Poll();
  const FloatEnvironment environment;
  // Chebyshev's nodes, rounded.
  constexpr Line kNodes = {-251.0 / 512, -213.0 / 512, -142.0 / 512, -50.0 / 512,
                           50.0 / 512,   142.0 / 512,  213.0 / 512,  251.0 / 512};
  Line xs;
  Line ys;
  for (size_t i = 0; i < kTerms; ++i) {
    xs[i] = (column + 0.5 + kNodes[i]) / columns_;
    ys[i] = (row + 0.5 + kNodes[i]) / rows_;
  }
  const Grid values = function_(xs, ys);
  auto patch = std::make_unique<Patch>();
  for (size_t j = 0; j < kTerms; ++j) {
    Line in_x;
    for (size_t i = 0; i < kTerms; ++i) in_x[i] = values[i][j];
    in_x = PowersThrough(kNodes, in_x);
    for (size_t i = 0; i < kTerms; ++i) patch->terms[i][j] = in_x[i];
  }
  for (Line& line : patch->terms) line = PowersThrough(kNodes, line);

  // Threads that race have fitted equal patches.
  const Patch* earlier = nullptr;
  const bool first =
      patches_[row * columns_ + column].compare_exchange_strong(earlier, patch.get());
  return first ? patch.release() : earlier;
}

}  // namespace headwater::core
