// The L2 discrepancies: star (Warnock 1972), extreme (Morokoff and Caflisch 1994), centred and
// wrap-around (Hickernell 1998) and mixture (Zhou, Fang and Ning 2013). Each has a kernel K(x, y)
// that is a product over the coordinates, and its square is the mean of K over pairs of points,
// less twice the mean of K's integral over y, plus K's integral over both.
#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/discrepancy/discrepancy.h"

namespace headwater::discrepancy {
namespace {

// The three terms nearly cancel, and products of many factors leave a double's range.
using Wide = long double;
constexpr size_t kMostDoubleFactors = 200;

struct L2Star {
  static constexpr absl::string_view kName = "l2_star";
  static constexpr Wide kBoth = 1.0L / 3, kDiagonal = 1.0L / 2;
  static Wide Single(Wide x) { return (1 - x * x) / 2; }
  static double Pair(double x, double y) { return 1 - std::max(x, y); }
};

struct L2Extreme {
  static constexpr absl::string_view kName = "l2_extreme";
  static constexpr Wide kBoth = 1.0L / 12, kDiagonal = 1.0L / 6;
  static Wide Single(Wide x) { return x * (1 - x) / 2; }
  static double Pair(double x, double y) { return std::min(x, y) * (1 - std::max(x, y)); }
};

struct L2Centred {
  static constexpr absl::string_view kName = "centred";
  static constexpr Wide kBoth = 13.0L / 12, kDiagonal = 5.0L / 4;
  static Wide Single(Wide x) { return 1 + std::abs(x - 0.5) * (1 - std::abs(x - 0.5)) / 2; }
  static double Pair(double x, double y) {
    return 1 + (std::abs(x - 0.5) + std::abs(y - 0.5) - std::abs(x - y)) / 2;
  }
};

struct L2WrapAround {
  static constexpr absl::string_view kName = "wrap_around";
  static constexpr Wide kBoth = 4.0L / 3, kDiagonal = 3.0L / 2;
  static Wide Single(Wide /*x*/) { return kBoth; }
  static double Pair(double x, double y) { return 1.5 - std::abs(x - y) * (1 - std::abs(x - y)); }
};

struct L2Mixture {
  static constexpr absl::string_view kName = "mixture";
  static constexpr Wide kBoth = 19.0L / 12, kDiagonal = 7.0L / 4;
  static Wide Single(Wide x) { return 5.0L / 3 - std::abs(x - 0.5) * (1 + std::abs(x - 0.5)) / 4; }
  static double Pair(double x, double y) {
    const double apart = std::abs(x - y);
    return 1.875 - (std::abs(x - 0.5) + std::abs(y - 0.5)) / 4 - apart * (0.75 - apart / 2);
  }
};

template <typename Kernel, typename Product>
Wide SquaredL2(const Points& points) {
  const size_t dimension = points.dimension;
  const auto pair = [&](const double* x, const double* y) {
    Product product = 1;
    for (size_t j = 0; j < dimension; ++j) product *= Kernel::Pair(x[j], y[j]);
    return product;
  };
  Wide singles = 0;
  Wide pairs = 0;
  const double* const first = points.coordinates.data();
  for (const double* x = first; x != first + points.coordinates.size(); x += dimension) {
    Wide single = 1;
    for (size_t j = 0; j < dimension; ++j) single *= Kernel::Single(x[j]);
    singles += single;
    Wide row = 0;
    for (const double* y = first; y != x; y += dimension) row += pair(x, y);
    pairs += 2 * row + pair(x, x);
  }
  const auto n = static_cast<Wide>(points.count());
  return pairs / n / n - 2 * singles / n + std::pow(Kernel::kBoth, dimension);
}

std::optional<double> RootIfADouble(Wide square) {
  const auto root = static_cast<double>(std::sqrt(square));
  return std::isnormal(root) ? std::optional(root) : std::nullopt;
}

template <typename Kernel>
Measure L2Form(const Points& points) {
  const size_t dimension = points.dimension;
  Measure measure = {.name = Kernel::kName};
  const uint64_t room = kMaxPairWork / dimension;
  const auto most = static_cast<size_t>(std::sqrt(static_cast<double>(room)));
  if (points.count() > most) {
    measure.omitted = absl::StrCat("only up to ", most, " points in this dimension");
    return measure;
  }
  measure.value = RootIfADouble(dimension <= kMostDoubleFactors ? SquaredL2<Kernel, double>(points)
                                                                : SquaredL2<Kernel, Wide>(points));
  if (!measure.value) measure.omitted = "outside the range of a double in this dimension";
  measure.random =
      RootIfADouble((std::pow(Kernel::kDiagonal, dimension) - std::pow(Kernel::kBoth, dimension)) /
                    static_cast<Wide>(points.count()));
  return measure;
}

}  // namespace

std::vector<Measure> L2Forms(const Points& points) {
  return {L2Form<L2Star>(points), L2Form<L2Extreme>(points), L2Form<L2Centred>(points),
          L2Form<L2WrapAround>(points), L2Form<L2Mixture>(points)};
}

}  // namespace headwater::discrepancy
