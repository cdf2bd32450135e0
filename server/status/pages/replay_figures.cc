#include "server/status/pages/replay_figures.h"

#include <limits>

#include "core/base/interrupt.h"
#include "core/base/status.h"
#include "core/plots/plots.h"

namespace headwater::server {
namespace {

constexpr uint64_t kPlottedPoints = 1024;
constexpr uint64_t kLargestPlottedLattice = 1 << 20;

std::string CoordinateLabel(size_t coordinate) { return absl::StrCat("coordinate ", coordinate); }

void AddFitFigures(ReplayFigures& plotted) {
  const Replay& replay = plotted.replay;
  std::vector<double> finite = replay.values;
  const size_t infinite = std::erase(finite, std::numeric_limits<double>::infinity());
  if (infinite != 0) {
    absl::StrAppend(&plotted.remarks, " The histogram and the CDF leave out the ",
                    plots::Grouped(infinite), " that are infinite.");
  }
  if (finite.empty()) return;
  plots::PlottedSample sample{.values = finite, .step = replay.whole ? 1.0 : 0.0};
  if (!replay.cdf) {
    plotted.remarks += " This law has no independent CDF, so nothing expected is drawn beside it.";
    plotted.figures += plots::HistogramFigure(sample);
    return;
  }
  const double share = infinite == 0 ? 1 : replay.cdf->AtMost(std::numeric_limits<double>::max());
  sample.cdf = [&](double x) {
    core::Poll();
    return replay.cdf->AtMost(x) / share;
  };
  plotted.figures += plots::FitFigures(sample);
}

void AddCoordinatePair(ReplayFigures& plotted) {
  const Replay& replay = plotted.replay;
  plotted.figures += plots::ScatterFigure(
      {replay.values, CoordinateLabel(replay.coordinate)},
      {replay.partner_values, CoordinateLabel(replay.partner)}, "Two coordinates",
      "Each dot is one vector. The law itself may tie its coordinates together.");
}

// Points are made to depend on each other, so pairs, triples and autocorrelation would only
// mislead.
absl::StatusOr<ReplayFigures> PlotPoints(const Stream& stream, ReplayRequest request) {
  const bool lattice = stream.seed.entry().name == "lattice";
  const auto size = static_cast<uint64_t>(stream.capacity().positions);
  request.count = lattice ? std::min(size, kLargestPlottedLattice) : kPlottedPoints;
  ReplayRequest of_points = request;
  of_points.law = "uniform";
  if (lattice) of_points.position = 0;
  HW_ASSIGN_OR_RETURN(Replay points, ReplayWindow(stream, of_points));
  HW_ASSIGN_OR_RETURN(Replay values,
                      request.law == of_points.law ? points : ReplayWindow(stream, request));

  std::string caption =
      "They are spread evenly by design, so a pattern is no fault. Two high coordinates can show "
      "stripes, which more points fill in.";
  if (lattice) caption = "A lattice is a regular grid by design, so rows are no fault.";
  if (lattice && points.values.size() < size)
    caption += " These are only a part of it, and leave gaps.";
  std::vector<double> order(points.values.size());
  for (size_t i = 0; i < order.size(); ++i) {
    order[i] = (static_cast<double>(i) + 0.5) / static_cast<double>(order.size());
  }
  const plots::Axis first{points.values, CoordinateLabel(points.coordinate)};
  ReplayFigures plotted{std::move(values)};
  plotted.figures =
      points.width == 1
          ? plots::EvennessFigures({order, "order of drawing"}, first, caption)
          : plots::EvennessFigures(first, {points.partner_values, CoordinateLabel(points.partner)},
                                   caption);
  // The origin, which an unbounded law passes over, is not missed.
  if (lattice && plotted.replay.values.size() + 1 < size) {
    plotted.remarks =
        " A lattice is even only as a whole, so a part of it is not compared with the law.";
  } else {
    AddFitFigures(plotted);
  }
  if (request.law != of_points.law && plotted.replay.width > 1) AddCoordinatePair(plotted);
  return plotted;
}

}  // namespace

absl::StatusOr<ReplayFigures> PlotWindow(const Stream& stream, ReplayRequest request) {
  if (stream.seed.engine()->traits().dimension != 0) return PlotPoints(stream, std::move(request));
  HW_ASSIGN_OR_RETURN(Replay replay, ReplayWindow(stream, request));
  ReplayFigures plotted{std::move(replay)};
  AddFitFigures(plotted);
  if (plotted.replay.width > 1) AddCoordinatePair(plotted);
  const std::vector<double> uniforms = UniformsOf(plotted.replay, request.position);
  plotted.figures += plots::DependenceFigures({.uniforms = uniforms});
  if (request.law != "uniform") {
    absl::StrAppend(&plotted.remarks,
                    " For pairs, triples and autocorrelation they are made uniform by ",
                    plotted.replay.cdf ? "the law's CDF." : "their ranks.");
  }
  return plotted;
}

absl::StatusOr<plots::Html> PlotPair(const Stream& stream, const Stream& other,
                                     const v1::Evidence& evidence) {
  ReplayRequest request{.substream = evidence.substream(), .position = evidence.position()};
  HW_ASSIGN_OR_RETURN(const Replay own, ReplayWindow(stream, request));
  request.substream = evidence.other_substream();
  HW_ASSIGN_OR_RETURN(const Replay others, ReplayWindow(other, request));
  const bool substreams = stream.name == other.name;
  const auto label = [&](const Stream& named, uint64_t substream) {
    return substreams ? absl::StrCat("substream ", substream)
                      : "stream " + named.name.substr(named.name.find('/') + 1, 24);
  };
  return plots::ScatterFigure(
      {own.values, label(stream, evidence.substream())},
      {others.values, label(other, evidence.other_substream())},
      substreams ? "One substream against the other" : "One stream against the other",
      "Their uniforms at equal positions. Independent ones fill the square, "
      "though a fine pattern may not show.");
}

}  // namespace headwater::server
