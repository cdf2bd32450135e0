// One piece of a quantile table. Each octave of a tail's mass is cut into 32 pieces, so the top
// bits of the mass name the piece, and a polynomial of degree 7 serves it.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>

#include "core/laws/continuous/inversion/link.h"
#include "core/laws/continuous/inversion/tail.h"

namespace headwater::core {

// A cache line.
struct alignas(64) Piece {
  static constexpr int kIndexShift = 47;
  static constexpr uint64_t kWithinMask = (uint64_t{1} << kIndexShift) - 1;
  // Masses up to this are too rare to tabulate. They share the first piece, which is a gap.
  static constexpr double kRareMass = 0x1p-15;
  static constexpr uint64_t kFirstIndex = std::bit_cast<uint64_t>(kRareMass) >> kIndexShift;
  // In each tail. A table holds the lower and the upper tail's pieces in turn.
  static constexpr size_t kCount = (std::bit_cast<uint64_t>(0.5) >> kIndexShift) - kFirstIndex + 1;

  // The largest mass of the piece that holds this one.
  static double EdgeOf(double mass) {
    const auto bits = std::bit_cast<uint64_t>(std::max(mass, kRareMass));
    return std::bit_cast<double>((bits + kWithinMask) & ~kWithinMask);
  }
  static double EdgeAt(size_t index) {
    return std::bit_cast<double>((kFirstIndex + index) << kIndexShift);
  }
  static size_t IndexOf(double mass) {
    return (std::bit_cast<uint64_t>(EdgeOf(mass)) >> kIndexShift) - kFirstIndex;
  }

  // No polynomial serves a gap.
  bool IsGap() const { return std::isnan(terms[0]); }

  // At t = edge - mass, in the order that suits vectors of four.
  double At(double t) const {
    const double square = t * t;
    const auto folded = [&](size_t n) { return terms[n] + terms[n + 4] * (square * square); };
    return (folded(0) + folded(1) * t) + (folded(2) + folded(3) * t) * square;
  }

  std::array<double, 8> terms = {};
};

// As shares of a piece: Chebyshev's extrema, rounded so that the masses are exact. With both ends
// among them, neighbouring pieces meet.
inline constexpr std::array<double, 8> kPieceNodes = {0,         3.0 / 64,  12.0 / 64, 25.0 / 64,
                                                      39.0 / 64, 52.0 / 64, 61.0 / 64, 1};
// Two places, since an error that is odd about the middle vanishes there.
inline constexpr std::array<double, 2> kPieceChecks = {32.0 / 64, 46.0 / 64};

// The vector kernel takes a multiple of this many uniforms.
inline constexpr size_t kPieceLanes = 8;

// Writes placement(piece.At(t)) for each uniform, or NaN in a gap. True if there surely was none.
bool EvaluatePieces(const Piece* table, std::span<const double> uniforms, Placement placement,
                    double* out);

}  // namespace headwater::core
