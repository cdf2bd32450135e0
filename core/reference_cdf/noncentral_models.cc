// The noncentral laws, as Poisson mixtures of central ones. Boost's own overflow an int for a large
// noncentrality.
#include <algorithm>
#include <cmath>

#include "core/reference_cdf/model.h"

namespace headwater::core::reference {
namespace {

// y = gamma(a + J) / (gamma(b) / b), where J is Poisson. An infinite b divides by 1.
struct PoissonMixture {
  Tails PartTails(Wide j, Wide y) const {
    return std::isinf(b) ? GammaTails(a + j, y) : BetaTails(a + j, b, y / (y + b), b / (y + b));
  }

  // The log of y times the part's density.
  double PartKernel(Wide j, Wide y) const {
    return std::isinf(b) ? GammaKernel(a + j)(Narrow(y))
                         : BetaKernel(a + j, b)(Narrow(y / (y + b)), Narrow(b / (y + b)));
  }

  double LogChance(Wide j) const {
    return j == 0 ? -Narrow(mean) : GammaKernel(j)(Narrow(mean)) - std::log(Narrow(j));
  }

  // The likeliest J, given y.
  Wide LikeliestPart(Wide y) const {
    const Wide pull = mean * y / (1 + y / b);
    const Wide linear = a - pull / b;
    const Wide constant = pull * (1 + a / b);
    const Wide root = std::sqrt(linear * linear + 4 * constant);
    return std::floor(linear > 0 ? 2 * constant / (root + linear) : (root - linear) / 2);
  }

  // The log of the sum of e^term(j) over j, outward from about its largest term. Where the terms
  // change slowly, every few stand for all.
  template <typename Term>
  static double LogSumAbout(Wide centre, const Term& term) {
    const Wide stride = std::max<Wide>(std::floor(std::sqrt(centre) / 2.5), 1);
    double sum = term(centre);
    for (const Wide step : {stride, -stride}) {
      for (int steps = 1; steps < 200 && centre + steps * step >= 0; ++steps) {
        const double next = term(centre + steps * step);
        sum = LogSum(sum, next);
        if (!(next > sum - 36)) break;
      }
    }
    return sum + std::log(Narrow(stride));
  }

  // One incomplete function, and then the differences between neighbouring parts, taken in the
  // direction in which they add (Benton and Krishnamoorthy 2003).
  Wide TailByRecurrence(Wide centre, Wide y, bool upper) const {
    const Wide reach = std::ceil(9 * std::sqrt(centre) + 20);
    const Wide first = std::max<Wide>(centre - reach, 0);
    const auto steps = static_cast<int>(centre + reach - first);
    // Part j's lower tail less part j + 1's, over the same for j - 1.
    const auto growth = [&, share = y / (1 + y / b)](Wide j) {
      return share * (1 + (a + j - 1) / b) / (a + j);
    };
    Wide j = upper ? first : centre + reach;
    Wide tail = upper ? PartTails(j, y).upper : PartTails(j, y).lower;
    Wide gap = std::exp(Wide{PartKernel(j, y)}) / (a + j);
    Wide chance = std::exp(Wide{LogChance(j)});
    Wide sum = chance * tail;
    for (int step = 0; step < steps; ++step) {
      if (upper) {
        tail += gap;
        gap *= growth(++j);
        chance *= mean / j;
      } else {
        chance *= j / mean;
        gap /= growth(j--);
        tail += gap;
      }
      sum += chance * tail;
    }
    return sum;
  }

  Tails At(Wide y) const {
    if (y <= 0) return {0, 1};
    const bool upper = y > a + mean;
    const Wide centre = upper ? std::max(LikeliestPart(y), std::floor(mean))
                              : std::min(LikeliestPart(y), std::floor(mean));
    const auto term = [&](Wide j) {
      const Tails part = PartTails(j, y);
      return LogChance(j) + Narrow(std::log(upper ? part.upper : part.lower));
    };
    const bool recurs = centre < 2000 && std::min(y, mean) > 1e-30 && y < 1e30;
    const Tails tails = Tails::OfLower(std::min<Wide>(
        recurs ? TailByRecurrence(centre, y, upper) : std::exp(Wide{LogSumAbout(centre, term)}),
        1));
    return upper ? tails.Mirrored() : tails;
  }

  Wide a;
  Wide b;
  Wide mean;
};

// Of x = scale y.
Model NoncentralModel(const PoissonMixture& mixture, Wide scale) {
  return {0, kEndless, [=](Wide x) { return mixture.At(x / scale); },
          [=](double x) {
            const Wide y = x / scale;
            const auto term = [&](Wide j) {
              return mixture.LogChance(j) + mixture.PartKernel(j, y);
            };
            return PoissonMixture::LogSumAbout(mixture.LikeliestPart(y), term) - std::log(x);
          }};
}

}  // namespace

std::vector<NamedModel> NoncentralModels() {
  using A = const Arguments&;
  using M = absl::StatusOr<Model>;
  return {
      {"noncentral_chi_square",
       [](A a) -> M {
         return NoncentralModel({a.Real("df") / 2, kEndless, a.Real("noncentrality") / 2}, 2);
       }},
      {"noncentral_f",
       [](A a) -> M {
         const Wide df1 = a.Real("df1");
         return NoncentralModel({df1 / 2, a.Real("df2") / 2, a.Real("noncentrality") / 2}, 2 / df1);
       }},
  };
}

}  // namespace headwater::core::reference
