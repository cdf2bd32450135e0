// Brownian and geometric Brownian paths, exact at their times: Glasserman, "Monte Carlo Methods in
// Financial Engineering", sections 3.1 and 3.2.
#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>

#include "core/base/interrupt.h"
#include "core/laws/continuous/standard.h"
#include "core/laws/discrete/weights.h"
#include "core/laws/vector/entries.h"
#include "core/math/elementary.h"

namespace headwater::core {
namespace {

// How one normal sets W at one time, from W at two others. Index 0 is time 0.
struct PathMove {
  uint32_t at = 0;
  uint32_t left = 0;
  uint32_t right = 0;
  double right_share = 0;
  double sd = 0;
};

std::vector<PathMove> MovesBySteps(std::span<const double> times) {
  std::vector<PathMove> moves;
  moves.reserve(times.size());
  for (uint32_t i = 1; i < times.size(); ++i) {
    PollEvery<2048>(i);
    moves.push_back({.at = i, .sd = std::sqrt(times[i] - times[i - 1])});
  }
  return moves;
}

// The end first, then the middle index of each gap: coarse gaps before fine, left before right.
std::vector<PathMove> MovesByBridge(std::span<const double> times) {
  const auto last = static_cast<uint32_t>(times.size() - 1);
  std::vector<PathMove> moves = {{.at = last, .sd = std::sqrt(times[last])}};
  moves.reserve(last);
  const auto halve = [&](uint32_t left, uint32_t right) {
    if (right <= left + 1) return;
    const uint32_t at = (left + right) / 2;
    const double share = (times[at] - times[left]) / (times[right] - times[left]);
    moves.push_back({at, left, right, share, std::sqrt(share * (times[right] - times[at]))});
  };
  for (size_t i = 0; i < last; ++i) {
    PollEvery<2048>(i);
    const PathMove move = moves[i];
    halve(move.left, move.at);
    halve(move.at, move.right);
  }
  return moves;
}

struct PathModel {
  std::vector<double> times;  // From 0.
  double start = 0;
  double drift = 0;  // Of the logarithm, if geometric.
  double volatility = 1;
  bool geometric = false;
  bool by_bridge = false;
};

class BrownianLaw final : public Law {
 public:
  explicit BrownianLaw(PathModel model)
      : Law(VectorTraits(model.times.size() - 1,
                         model.geometric
                             ? LawTraits{.lowest = std::numeric_limits<double>::denorm_min()}
                             : LawTraits{})),
        model_(std::move(model)),
        moves_(model_.by_bridge ? MovesByBridge(model_.times) : MovesBySteps(model_.times)) {}

  void Transform(const Batch& batch) const override {
    const size_t steps = moves_.size();
    const std::span<double> values = batch.reals.first(batch.variates * steps);
    StandardNormalQuantiles(batch.uniforms.first(values.size()), values, batch.path);
    const double level = model_.geometric ? 0 : model_.start;
    std::vector<double> wiener(steps + 1);
    Pacer pacer(kPassStride);
    for (size_t start = 0; start < values.size(); start += steps) {
      const std::span<double> path = values.subspan(start, steps);
      pacer.Count(steps);
      Walk(path, wiener);
      pacer.Count(steps);
      for (size_t i = 1; i <= steps; ++i) {
        path[i - 1] = level + (model_.drift * model_.times[i] + model_.volatility * wiener[i]);
      }
    }
    if (!model_.geometric) return;
    Poll();
    // The growth is taken in two halves, since alone it may overflow where the price does not.
    for (double& value : values) value /= 2;
    Poll();
    ExpInPlace(values, batch.path);
    Poll();
    const double start = model_.start;
    const double lowest = traits().lowest;
    const double highest = traits().highest;
    for (double& value : values) value = std::min(std::max(start * value * value, lowest), highest);
  }

  size_t MemoryBytes() const override {
    return 512 + 8 * model_.times.capacity() + moves_.capacity() * sizeof(PathMove);
  }

 private:
  void Walk(std::span<const double> normals, std::span<double> wiener) const {
    if (model_.by_bridge) {
      for (size_t i = 0; i < moves_.size(); ++i) {
        const PathMove& move = moves_[i];
        const double left = wiener[move.left];
        wiener[move.at] =
            left + move.right_share * (wiener[move.right] - left) + move.sd * normals[i];
      }
    } else {
      double reached = 0;
      for (size_t i = 0; i < moves_.size(); ++i)
        wiener[i + 1] = reached += moves_[i].sd * normals[i];
    }
  }

  PathModel model_;
  std::vector<PathMove> moves_;
};

absl::StatusOr<std::vector<double>> PathTimes(const Arguments& arguments) {
  if (arguments.Has("steps") == arguments.Has("times")) {
    return arguments.Refuse("steps", "give either steps (1 to ", kMaxVariateWidth, ") or times");
  }
  const double end = arguments.Real("time");
  if (arguments.Has("times")) {
    if (end != 1) return arguments.Refuse("time", "must be left out when times are given");
    std::vector<double> times = arguments.Reals("times");
    HW_RETURN_IF_ERROR(CheckListRises(arguments, "times", times, true));
    times.insert(times.begin(), 0);
    return times;
  }
  const auto steps = static_cast<int>(arguments.Integer("steps"));
  std::vector<double> times(steps + 1);
  for (int i = 1; i <= steps; ++i) times[i] = end * (static_cast<double>(i) / steps);
  return times;
}

absl::StatusOr<LawPtr> MakePathLaw(const Arguments& arguments, bool geometric) {
  PathModel model = {.start = arguments.Real("start"),
                     .drift = arguments.Real("drift"),
                     .volatility = arguments.Real("volatility"),
                     .geometric = geometric,
                     .by_bridge = arguments.Choice("method") == "bridge"};
  HW_ASSIGN_OR_RETURN(model.times, PathTimes(arguments));
  if (geometric) model.drift -= model.volatility * model.volatility / 2;
  return std::make_shared<BrownianLaw>(std::move(model));
}

// The ranges keep every product finite, and every step of time above 0.
std::vector<Parameter> PathParameters(Parameter start, absl::string_view drift) {
  constexpr double kVast = 1e100;
  return {Integer("steps", "Equal steps up to time", 1, kMaxVariateWidth).Optional().Fixed(),
          Real("time", "Time of the last value").AtLeast(1 / kVast).AtMost(kVast).Default("1"),
          Reals("times", "Time of each value, increasing; in place of steps and time")
              .Above(0)
              .AtMost(kVast)
              .Length(1, kMaxVariateWidth)
              .Optional()
              .Fixed(),
          std::move(start),
          Real("drift", drift).AtLeast(-kVast).AtMost(kVast).Default("0"),
          Real("volatility", "Standard deviation of the noise over unit time")
              .AtLeast(0)
              .AtMost(kVast)
              .Default("1"),
          Choice("method", "In order of time, or the end first and then midpoints",
                 {"steps", "bridge"})};
}

}  // namespace

LawEntry BrownianEntry() {
  return {.name = "brownian",
          .family = "Vectors",
          .summary = "A path of start + drift t + volatility W(t), without its start",
          .parameters = PathParameters(Real("start", "Value at time 0").Default("0"),
                                       "Mean change over unit time"),
          .positions = "1 for each step",
          .examples =
              {"brownian(steps=4)",
               "brownian(times=[0.1,0.5,0.6,2,3],start=1,drift=-0.5,volatility=2,method=bridge)"},
          .make = [](const Arguments& arguments) { return MakePathLaw(arguments, false); }};
}

LawEntry GeometricBrownianEntry() {
  return {
      .name = "geometric_brownian",
      .family = "Vectors",
      .summary =
          "A path of start exp((drift - volatility^2/2) t + volatility W(t)), without its start",
      .parameters = PathParameters(Real("start", "Value at time 0").Above(0).Default("1"),
                                   "Growth rate of the mean"),
      .positions = "1 for each step",
      .examples = {"geometric_brownian(steps=12,start=100,drift=0.05,volatility=0.2)",
                   "geometric_brownian(steps=7,time=2,volatility=0.4,method=bridge)"},
      .make = [](const Arguments& arguments) { return MakePathLaw(arguments, true); }};
}

}  // namespace headwater::core
