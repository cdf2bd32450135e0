#include "core/laws/continuous/inversion/quantile_table.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/base/float_environment.h"
#include "core/base/interrupt.h"

namespace headwater::core {
namespace {

constexpr size_t kMostValuesWithoutTable = 400;

constexpr Piece kGapPiece = {{std::numeric_limits<double>::quiet_NaN()}};

// The polynomial through these values at the nodes, by Newton's divided differences.
std::array<double, 8> PowersThroughNodes(std::array<double, 8> terms) {
  const size_t last = terms.size() - 1;
  for (size_t order = 1; order <= last; ++order) {
    for (size_t j = last; j >= order; --j) {
      terms[j] = (terms[j] - terms[j - 1]) / (kPieceNodes[j] - kPieceNodes[j - order]);
    }
  }
  for (size_t node = last - 1; node > 0; --node) {
    for (size_t j = node; j < last; ++j) terms[j] -= kPieceNodes[node] * terms[j + 1];
  }
  return terms;
}

}  // namespace

Piece QuantileTable::Fit(bool upper, size_t index) const {
  if (index == 0) return kGapPiece;
  Poll();
  const double edge = Piece::EdgeAt(index);
  const double width = edge - Piece::EdgeAt(index - 1);
  const auto exact = [&](double share) { return function_({upper, edge - share * width}); };

  std::array<double, 8> values = {};
  std::transform(kPieceNodes.begin(), kPieceNodes.end(), values.begin(), exact);
  Piece piece{PowersThroughNodes(values)};
  double unit = 1;
  for (double& term : piece.terms) {
    term *= unit;
    unit /= width;
  }

  const double size = std::max(std::abs(values.front()), std::abs(values.back()));
  const double rise = std::abs(values.front() - values.back());
  // The function is itself uncertain by an ulp or two of its value and of its argument.
  const double allowed = tolerance_(size) + 3e-16 * size + 3e-16 * rise * (edge / width);
  for (const double share : kPieceChecks) {
    const double error = std::abs(piece.At(share * width) - exact(share));
    if (!(std::isfinite(error) && error <= allowed)) return kGapPiece;
  }
  return piece;
}

bool QuantileTable::FitsWell() const {
  // The centre, and the outermost and so relatively widest pieces of some octaves.
  constexpr std::array<size_t, 7> kFromCentre = {0, 15, 31, 63, 127, 255, Piece::kCount - 2};
  return std::none_of(kFromCentre.begin(), kFromCentre.end(), [this](size_t distance) {
    const size_t index = Piece::kCount - 1 - distance;
    return Fit(false, index).IsGap() || Fit(true, index).IsGap();
  });
}

double QuantileTable::ValueIn(const Piece& piece, Tail tail) const {
  return piece.IsGap() ? function_(tail) : piece.At(Piece::EdgeOf(tail.mass) - tail.mass);
}

const Piece* QuantileTable::PiecesFor(size_t values) const {
  // Once past the limit the count is only read, so that threads do not contend for it.
  if (values_without_table_.load(std::memory_order_relaxed) <= kMostValuesWithoutTable &&
      values_without_table_.fetch_add(values, std::memory_order_relaxed) + values <=
          kMostValuesWithoutTable) {
    return nullptr;
  }
  built_.Call([this] {
    const FloatEnvironment environment;
    pieces_.resize(2 * Piece::kCount);
    for (size_t i = 0; i < pieces_.size(); ++i) pieces_[i] = Fit(i % 2 == 1, i / 2);
  });
  return pieces_.data();
}

void QuantileTable::Evaluate(std::span<const double> uniforms, const Placement& placement,
                             std::span<double> out, Path path) const {
  const Piece* const table = PiecesFor(uniforms.size());
  if (table == nullptr) {
    for (size_t i = 0; i < uniforms.size(); ++i) {
      const Tail tail = Tail::Of(uniforms[i]);
      out[i] = placement(ValueIn(Fit(tail.upper, Piece::IndexOf(tail.mass)), tail));
    }
    return;
  }

  InStrides(uniforms.size(), kPassStride, [&](size_t first, size_t count) {
    LookUp(table, uniforms.subspan(first, count), placement, out.subspan(first, count), path);
  });
}

void QuantileTable::LookUp(const Piece* table, std::span<const double> uniforms,
                           const Placement& placement, std::span<double> out, Path path) const {
  const size_t by_vector = path == Path::kVector ? uniforms.size() / kPieceLanes * kPieceLanes : 0;
  const bool no_gaps =
      by_vector == 0 || EvaluatePieces(table, uniforms.first(by_vector), placement, out.data());
  for (size_t i = no_gaps ? by_vector : 0; i < uniforms.size(); ++i) {
    if (i < by_vector && !std::isnan(out[i])) continue;
    PollEvery<256>(i);
    const Tail tail = Tail::Of(uniforms[i]);
    out[i] = placement(ValueIn(table[2 * Piece::IndexOf(tail.mass) + (tail.upper ? 1 : 0)], tail));
  }
}

}  // namespace headwater::core
