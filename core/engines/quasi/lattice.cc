// Rank-1 lattices, or good lattice points: point i of n is the fractional part of i * vector / n.
// The vector is given, or has Korobov's form (1, a, a^2, ...) with a found by search.
#include <limits>
#include <numeric>
#include <utility>

#include "core/base/float_environment.h"
#include "core/base/interrupt.h"
#include "core/base/once.h"
#include "core/engines/quasi/points.h"

namespace headwater::core::quasi {
namespace {

constexpr int64_t kMostLatticePoints = int64_t{1} << 52;
// The search evaluates at most this many coordinates, half of the lattice for each candidate. The
// figure decides which vector is found, so it is part of the definition.
constexpr int64_t kKorobovBudget = int64_t{1} << 28;
constexpr int64_t kMostSearchedCoordinates = int64_t{1} << 26;

int64_t ProductModulo(int64_t left, int64_t right, int64_t n) {
  return static_cast<int64_t>(Int128{left} * right % n);
}

int64_t SumModulo(int64_t left, int64_t right, int64_t n) {
  return left + right >= n ? left + right - n : left + right;
}

std::vector<int64_t> KorobovVector(int64_t a, int64_t n, size_t dimension) {
  std::vector<int64_t> vector(dimension, 1);
  for (size_t j = 1; j < dimension; ++j) vector[j] = ProductModulo(vector[j - 1], a, n);
  return vector;
}

// The part of the weighted P2 criterion (Sloan and Wozniakowski 2001) that depends on the vector,
// with weight 1/j^2 on coordinate j. Points i and n - i count alike, and n/2 is in every lattice.
double KorobovError(const std::vector<int64_t>& vector, int64_t n) {
  constexpr double kTwoPiSquared = 19.739208802178716;
  std::vector<double> weights(vector.size());
  for (size_t j = 0; j < vector.size(); ++j) {
    weights[j] = kTwoPiSquared / static_cast<double>((j + 1) * (j + 1));
  }
  const double step = 1 / static_cast<double>(n);
  std::vector<int64_t> point(vector.size());
  double sum = 0;
  Pacer pacer(kPassStride);
  for (int64_t i = 1; 2 * i < n; ++i) {
    pacer.Count(vector.size());
    double product = 1;
    for (size_t j = 0; j < vector.size(); ++j) {
      point[j] = SumModulo(point[j], vector[j], n);
      const double x = static_cast<double>(point[j]) * step;
      product *= 1 + weights[j] * (x * (x - 1) + 1.0 / 6);
    }
    sum += product - 1;
  }
  return sum;
}

// Tries every a up to n/2 if the budget allows, and else as many as it does, scattered by a hash.
std::vector<int64_t> SearchKorobov(int64_t n, size_t dimension) {
  const FloatEnvironment environment;
  const int64_t half = n / 2;
  const int64_t affordable = kKorobovBudget / (half * static_cast<int64_t>(dimension));
  std::vector<int64_t> best(dimension, 1);
  double least = std::numeric_limits<double>::infinity();
  for (int64_t k = 1; dimension > 1 && k <= std::min(half, affordable); ++k) {
    Poll();
    int64_t a = k;
    if (affordable < half) {
      a = 1 + static_cast<int64_t>(Mix64(k) % static_cast<uint64_t>(half));
      while (std::gcd(a, n) != 1) ++a;  // At n - 1 at the latest.
    }
    if (std::gcd(a, n) != 1) continue;
    std::vector<int64_t> vector = KorobovVector(a, n, dimension);
    if (const double error = KorobovError(vector, n); error < least) {
      least = error;
      best = std::move(vector);
    }
  }
  return best;
}

// A random shift modulo 1 (Cranley and Patterson 1976) is so many whole cells of 1/n, which keeps
// the arithmetic exact, and a fraction of a cell.
class LatticeGenerator final : public PointGenerator {
 public:
  LatticeGenerator(int64_t n, const std::vector<int64_t>& vector, uint64_t index,
                   const std::vector<uint64_t>& keys)
      : n_(n), shifted_(!keys.empty()), axes_(vector.size()) {
    for (size_t j = 0; j < vector.size(); ++j) {
      PollEvery<2048>(j);
      axes_[j] = {.stride = vector[j],
                  .cell = ProductModulo(static_cast<int64_t>(index), vector[j], n)};
      if (!shifted_) continue;
      const Uint128 cells = Uint128{keys[j]} * static_cast<uint64_t>(n);
      axes_[j].cell = SumModulo(axes_[j].cell, static_cast<int64_t>(cells >> 64), n);
      axes_[j].within = UniformOfWord(static_cast<uint64_t>(cells));
    }
  }

  void Uniforms(std::span<double> out) override {
    const auto n = static_cast<double>(n_);
    for (size_t next = 0; next < out.size();) {
      for (Axis& axis : axes_) {
        const double u = (static_cast<double>(axis.cell) + axis.within) / n;
        out[next++] = shifted_ ? KeptInside(u) : u;
        axis.cell = SumModulo(axis.cell, axis.stride, n_);
      }
    }
  }

 private:
  struct Axis {
    int64_t stride;
    int64_t cell;
    double within = 0;
  };

  int64_t n_;
  bool shifted_;
  std::vector<Axis> axes_;
};

class LatticePoints final : public PointSet {
 public:
  // An empty vector is searched for at the first draw, so that loading a seed stays quick.
  LatticePoints(int64_t n, size_t dimension, std::vector<int64_t> vector)
      : n_(n), dimension_(dimension), vector_(std::move(vector)) {}

  std::unique_ptr<PointGenerator> From(Start start) const override {
    searched_.Call([this] {
      if (vector_.empty()) vector_ = SearchKorobov(n_, dimension_);
    });
    return std::make_unique<LatticeGenerator>(n_, vector_, start.index, start.keys);
  }

  size_t TableBytes() const override { return 2 * dimension_ * sizeof(int64_t); }
  size_t StateBytes() const override { return 3 * dimension_ * sizeof(int64_t); }

 private:
  int64_t n_;
  size_t dimension_;
  mutable Once searched_;
  mutable std::vector<int64_t> vector_;
};

absl::StatusOr<std::vector<int64_t>> GivenLatticeVector(const Arguments& arguments, int64_t n) {
  std::vector<int64_t> vector;
  for (const Int128 entry : arguments.Integers("vector")) {
    PollEvery<256>(vector.size());
    vector.push_back(static_cast<int64_t>(entry % n));
    if (std::gcd(vector.back(), n) != 1) {
      return arguments.Refuse("vector", "number ", vector.size(), " must be coprime to n (", n,
                              "), or its coordinate would repeat; got ", Decimal(entry));
    }
  }
  if (arguments.Has("dimension") && arguments.Integer("dimension") != vector.size()) {
    return arguments.Refuse("dimension", "must be left out or be the vector's length, ",
                            vector.size(), "; got ", Decimal(arguments.Integer("dimension")));
  }
  return vector;
}

absl::StatusOr<EnginePtr> MakeLattice(const Arguments& arguments, const Seeding& seeding) {
  const auto n = static_cast<int64_t>(arguments.Integer("n"));
  std::vector<int64_t> vector;
  size_t dimension = 0;
  if (arguments.Has("vector")) {
    HW_ASSIGN_OR_RETURN(vector, GivenLatticeVector(arguments, n));
    dimension = vector.size();
  } else if (arguments.Has("dimension")) {
    dimension = static_cast<size_t>(arguments.Integer("dimension"));
    const int64_t most = kMostSearchedCoordinates / static_cast<int64_t>(dimension);
    if (n > most) {
      return arguments.Refuse("n", "must be from 2 to ", most, " for a search in dimension ",
                              dimension, "; give `vector` for more points; got ", n);
    }
  } else {
    return arguments.Refuse("vector", "is required, unless `dimension` asks for a search");
  }
  const Extent extent = {.dimension = dimension,
                         .points = static_cast<Uint128>(n),
                         .step = 1 / static_cast<double>(n)};
  return MakePointEngine(std::make_unique<LatticePoints>(n, dimension, std::move(vector)), extent,
                         arguments, seeding);
}

}  // namespace

EngineEntry LatticeEntry() {
  return PointEntry(
      {.name = "lattice",
       .summary = "A rank-1 lattice of n points, even only as a whole: use all of them",
       .parameters = {Integer("n", "The number of points", 2, kMostLatticePoints),
                      Integers("vector", "The generating vector, coprime to n", 1, INT64_MAX)
                          .Length(1, kMaxDimension)
                          .Optional(),
                      Integer("dimension", "Without a vector: search for one of Korobov's form", 1,
                              kMaxDimension)
                          .Optional(),
                      Choice("randomise", "A random shift modulo 1", {"none", "shift"})},
       .example = "lattice(n=832040,vector=[1,514229])",
       .period = "n points",
       .make = MakeLattice});
}

}  // namespace headwater::core::quasi
