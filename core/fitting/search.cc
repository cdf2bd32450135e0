#include "core/fitting/search.h"

#include <lbfgs.h>

#include <algorithm>
#include <memory>

namespace headwater::fitting {
namespace {

// In units of an axis, which is about a standard error.
constexpr double kCurvatureStep = 0.03;
constexpr double kSlopeStep = 1e-4;
// Along a level ridge an axis would otherwise grow without bound.
constexpr double kLongestAxis = 10;

double LengthOf(const Numbers& axis) {
  return std::abs(std::ranges::max(axis, {}, [](double x) { return std::abs(x); }));
}

// The state of one run of libLBFGS, whose variables are distances along the axes.
struct Descent {
  static double Evaluate(void* self, const double* along, double* slopes, int size,
                         double /*step*/) {
    auto& run = *static_cast<Descent*>(self);
    Numbers point = run.origin;
    for (int i = 0; i < size; ++i) point = Moved(std::move(point), along[i], run.axes[i]);
    const double here = point == run.origin ? run.first_loss : run.loss(point);
    std::fill_n(slopes, size, 0.0);
    // The line search will step back, and needs no slope for that.
    if (!(here <= run.last_loss)) return std::min(1e100, here - run.first_loss);
    if (here < run.least_loss) {
      run.least_loss = here;
      run.best = point;
    }
    for (int i = 0; i < size; ++i) {
      const double up = run.loss(Moved(point, kSlopeStep, run.axes[i])) - here;
      const double down = here - run.loss(Moved(point, -kSlopeStep, run.axes[i]));
      const double rise = !std::isfinite(up) ? down : !std::isfinite(down) ? up : (up + down) / 2;
      slopes[i] = std::isfinite(rise) ? rise / kSlopeStep : 0;
    }
    return here - run.first_loss;
  }

  static int Stops(void* self, const double* /*along*/, const double* /*slopes*/, double loss,
                   double /*distance*/, double slope, double /*step*/, int /*size*/, int /*number*/,
                   int /*tries*/) {
    auto& run = *static_cast<Descent*>(self);
    const double gain = run.last_loss - (run.first_loss + loss);
    run.last_loss -= gain;
    return slope * slope < run.tolerance / 10 || gain < run.tolerance / 10 ? 1 : 0;
  }

  Loss loss;
  const Numbers& origin;
  const std::vector<Numbers>& axes;
  double tolerance;
  double first_loss = loss(origin);
  double last_loss = first_loss;
  double least_loss = first_loss;
  Numbers best = origin;
};

}  // namespace

Numbers Moved(Numbers from, double distance, const Numbers& direction) {
  for (size_t i = 0; i < from.size(); ++i) from[i] += distance * direction[i];
  return from;
}

Search::Search(Numbers start)
    : point_(std::move(start)), axes_(point_.size(), Numbers(point_.size())) {
  for (size_t i = 0; i < axes_.size(); ++i) axes_[i][i] = 0.1;
}

bool Search::Reshape(Loss loss) {
  const double here = loss(point_);
  const auto curvature = [&](const Numbers& axis) {
    const double rise = loss(Moved(point_, kCurvatureStep, axis)) - here +
                        (loss(Moved(point_, -kCurvatureStep, axis)) - here);
    return rise / (kCurvatureStep * kCurvatureStep);
  };
  // Scales an axis, and returns the curvature that is left along it.
  const auto rescale = [&](Numbers& axis) {
    double found = 0;
    for (int tries = 0; tries < 12; ++tries) {
      found = curvature(axis);
      const double wanted = std::isfinite(found) ? 1 / std::sqrt(std::abs(found)) : 0.03;
      const double factor = std::min(std::clamp(wanted, 1e-3, 30.0), kLongestAxis / LengthOf(axis));
      for (double& part : axis) part *= factor;
      found *= factor * factor;
      if (factor > 0.2 && factor < 5) break;
    }
    return found;
  };
  Numbers curvatures(axes_.size());
  for (size_t i = 0; i < axes_.size(); ++i) {
    const double own = curvatures[i] = rescale(axes_[i]);
    Numbers conjugate = axes_[i];
    for (size_t j = 0; j < i; ++j) {
      const double shared = (curvature(Moved(axes_[i], 1, axes_[j])) - own - curvatures[j]) / 2;
      if (curvatures[j] > 0.5 && std::abs(shared) < 2)
        conjugate = Moved(std::move(conjugate), -shared / curvatures[j], axes_[j]);
    }
    if (conjugate == axes_[i]) continue;
    axes_[i] = conjugate;
    curvatures[i] = rescale(axes_[i]);
  }
  return std::ranges::all_of(curvatures, [](double left) { return std::abs(left - 1) < 1e-6; });
}

double Search::Descend(Loss loss, double tolerance, int most_steps) {
  Descent run{loss, point_, axes_, tolerance};
  if (!std::isfinite(run.first_loss)) return 0;
  const auto size = static_cast<int>(point_.size());
  const std::unique_ptr<double, void (*)(double*)> along(lbfgs_malloc(size), lbfgs_free);
  std::fill_n(along.get(), size, 0.0);
  lbfgs_parameter_t settings;
  lbfgs_parameter_init(&settings);
  settings.epsilon = std::sqrt(tolerance) * 1e-2;
  settings.max_iterations = most_steps;
  settings.max_linesearch = 25;
  settings.linesearch = LBFGS_LINESEARCH_BACKTRACKING_WOLFE;
  // However it ends, the best point that it has seen is kept.
  lbfgs(size, along.get(), nullptr, Descent::Evaluate, Descent::Stops, &run, &settings);
  point_ = run.best;
  return run.first_loss - run.least_loss;
}

}  // namespace headwater::fitting
