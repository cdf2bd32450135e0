#include "core/plots/canvas.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_format.h"

namespace headwater::plots {
namespace {

constexpr int kCanvasWidth = 360;
constexpr int kCanvasHeight = 280;

struct Tick {
  double value;
  std::string label;
};

// Round numbers, with enough digits to tell them apart and few enough to fit.
std::vector<Tick> Ticks(Extent extent) {
  const double span = extent.high - extent.low;
  const double size = std::max(std::abs(extent.low), std::abs(extent.high));
  const double rough = span / (size > 1e3 * span || size > 1e5 ? 2.5 : 5.5);
  const double decade = std::pow(10.0, std::floor(std::log10(rough)));
  const double step = decade * (rough > 5 * decade ? 10 : rough > 2 * decade ? 5 : 2);
  if (!(step > 0) || !std::isfinite(size / step)) return {};
  const int digits = std::clamp(static_cast<int>(std::log10(size / step)) + 2, 6, 17);
  std::vector<Tick> ticks;
  for (int count = 0; count < 8; ++count) {
    const double value = (std::ceil(extent.low / step - 1e-9) + count) * step + 0.0;
    if (value > extent.high + 1e-9 * step) break;
    ticks.push_back({value, absl::StrFormat("%.*g", digits, value)});
  }
  return ticks;
}

double WidestLabel(Extent extent) {
  constexpr double kWidestDigit = 7;
  size_t longest = 0;
  for (const Tick& tick : Ticks(extent)) longest = std::max(longest, tick.label.size());
  return kWidestDigit * static_cast<double>(longest);
}

double Project(double value, Extent from, Extent to) {
  const double share = (value - from.low) / (from.high - from.low);
  return to.low + (to.high - to.low) * (share > 0 ? std::min(share, 1.0) : 0);
}

}  // namespace

Canvas::Canvas(Extent x, Extent y, Shape shape, const std::string& x_label,
               const std::string& y_label)
    : x_(x), y_(y), across_{48, kCanvasWidth - 12}, down_{kCanvasHeight - 32, 8} {
  if (shape == Shape::kBareSquare) {
    across_ = {40, 320};
    down_ = {kCanvasHeight, 0};
    return;
  }
  if (shape == Shape::kSquare) across_ = {72, 312};
  across_.low =
      std::max({across_.low, WidestLabel(y) + (y_label.empty() ? 6 : 26), WidestLabel(x) / 2});
  across_.high = std::min(across_.high, kCanvasWidth - WidestLabel(x) / 2);
  std::string grid;
  for (const Tick& tick : Ticks(x)) {
    const double at = Project(tick.value, x_, across_);
    absl::StrAppendFormat(&grid, "M%.1f %.1fV%.1f", at, down_.low, down_.high);
    Label({at, down_.low + 14}, "middle", tick.label);
  }
  for (const Tick& tick : Ticks(y)) {
    const double at = Project(tick.value, y_, down_);
    absl::StrAppendFormat(&grid, "M%.1f %.1fH%.1f", across_.low, at, across_.high);
    Label({across_.low - 5, at + 4}, "end", tick.label);
  }
  Path("grid", grid);
  Path("frame",
       absl::StrFormat("M%.1f %.1fV%.1fH%.1f", across_.low, down_.high, down_.low, across_.high));
  Label({(across_.low + across_.high) / 2, kCanvasHeight - 4}, "middle", x_label);
  if (y_label.empty()) return;
  content_ += Element("text", y_label,
                      {{"transform", absl::StrFormat("translate(14 %.1f)rotate(-90)",
                                                     (down_.low + down_.high) / 2)},
                       {"text-anchor", "middle"}});
}

Point Canvas::Place(Point point) const {
  return {Project(point.x, x_, across_), Project(point.y, y_, down_)};
}

void Canvas::Path(const char* style, const std::string& steps) {
  if (!steps.empty()) content_ += Element("path", {}, {{"class", style}, {"d", steps}});
}

void Canvas::Label(Point at, const char* anchor, const std::string& text) {
  if (text.empty()) return;
  content_ +=
      Element("text", text, {{"x", Brief(at.x)}, {"y", Brief(at.y)}, {"text-anchor", anchor}});
}

void Canvas::Line(const char* style, std::span<const Point> points) {
  std::string steps;
  for (const Point point : points) {
    const Point at = Place(point);
    absl::StrAppendFormat(&steps, "%c%.1f %.1f", steps.empty() ? 'M' : 'L', at.x, at.y);
  }
  Path(style, steps);
}

void Canvas::Dots(const char* style, std::span<const Point> points) {
  std::string steps;
  for (const Point point : points) {
    const Point at = Place(point);
    absl::StrAppendFormat(&steps, "M%.1f %.1fh0", at.x, at.y);
  }
  Path(style, steps);
}

void Canvas::Scatter(std::span<const Point> points) {
  Dots(points.size() > 1500 ? "dust" : points.size() > 500 ? "grains" : "dots", points);
}

void Canvas::Bars(std::span<const Point> tops, double width) {
  std::string steps;
  for (const Point top : tops) {
    const Point from = Place({top.x - width / 2, 0});
    const Point to = Place({top.x + width / 2, top.y});
    absl::StrAppendFormat(&steps, "M%.1f %.1fV%.1fH%.1fV%.1fz", from.x, from.y, to.y, to.x, from.y);
  }
  Path("bars", steps);
}

Html Canvas::Figure(const char* title, const Html& caption) const {
  const Html drawing =
      Element("svg", content_,
              {{"viewBox", absl::StrFormat("0 0 %d %d", kCanvasWidth, kCanvasHeight)},
               {"role", "img"},
               {"aria-label", title}});
  return Element("figure", drawing + Element("figcaption", Element("b", title) + caption));
}

}  // namespace headwater::plots
