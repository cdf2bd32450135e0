#include "core/plots/planes.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

namespace headwater::plots {
namespace {

constexpr int kLargestPart = 20;
constexpr size_t kSearchedTriples = 192;
// n times the squared coherence of n random triples is exponential, and 34,000 normals are tried.
constexpr double kSurprise = 24;

using Wave = std::vector<std::complex<double>>;

// exp(2 pi i k x) for each triple's x, and each k from -kLargestPart up.
std::vector<Wave> Waves(std::span<const Triple> triples, size_t axis) {
  std::vector<Wave> waves;
  for (int k = -kLargestPart; k <= kLargestPart; ++k) {
    Wave& wave = waves.emplace_back();
    for (const Triple& triple : triples) {
      wave.push_back(std::polar(1.0, 2 * std::numbers::pi * k * triple[axis]));
    }
  }
  return waves;
}

// Without the checks for infinity that make the standard product slow.
std::complex<double> Times(std::complex<double> a, std::complex<double> b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

}  // namespace

std::optional<Planes> FindPlanes(std::span<const Triple> triples) {
  triples = triples.first(std::min(triples.size(), kSearchedTriples));
  const auto count = static_cast<double>(triples.size());
  const std::array<std::vector<Wave>, 3> waves = {Waves(triples, 0), Waves(triples, 1),
                                                  Waves(triples, 2)};
  std::optional<Planes> best;
  double best_merit = 0;
  Wave pair(triples.size());
  for (int a = 0; a <= kLargestPart; ++a) {
    for (int b = -kLargestPart; b <= kLargestPart; ++b) {
      std::ranges::transform(waves[0][a + kLargestPart], waves[1][b + kLargestPart], pair.begin(),
                             Times);
      for (int c = -kLargestPart; c <= kLargestPart; ++c) {
        // A wave along one axis shows uneven values, not dependent ones.
        if ((a == 0) + (b == 0) + (c == 0) >= 2) continue;
        const Wave& third = waves[2][c + kLargestPart];
        std::complex<double> sum = 0;
        for (size_t i = 0; i < pair.size(); ++i) sum += Times(pair[i], third[i]);
        if (std::norm(sum) <= kSurprise * count) continue;
        const double coherence = std::abs(sum) / count;
        // Of equally sharp families, the shortest normal has the widest gaps.
        const double merit = coherence - 1e-3 * std::sqrt(a * a + b * b + c * c);
        if (merit <= best_merit) continue;
        best_merit = merit;
        best = Planes{{a, b, c}, coherence};
      }
    }
  }
  return best;
}

}  // namespace headwater::plots
