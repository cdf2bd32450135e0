// One SVG figure, drawn in the data's own coordinates.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>

#include "core/plots/html.h"

namespace headwater::plots {

struct Point {
  double x = 0;
  double y = 0;
};

struct Extent {
  bool Holds(double value) const { return value >= low && value <= high; }

  double low = 0;
  double high = 1;
};

// More dots than this would hide each other.
inline constexpr size_t kMostDots = 4000;

// Styles are classes of the page's style sheet. A point outside the extents is drawn at the edge.
class Canvas {
 public:
  enum class Shape : uint8_t { kWide, kSquare, kBareSquare };

  // With gridlines and their labels, unless it is bare.
  Canvas(Extent x, Extent y, Shape shape = Shape::kWide, const std::string& x_label = "",
         const std::string& y_label = "");

  void Line(const char* style, std::span<const Point> points);
  void Segment(const char* style, Point from, Point to) { Line(style, std::array{from, to}); }
  void Dots(const char* style, std::span<const Point> points);
  // Dots of a size that suits their number.
  void Scatter(std::span<const Point> points);
  // From zero to each point.
  void Bars(std::span<const Point> tops, double width);

  Html Figure(const char* title, const Html& caption) const;

 private:
  Point Place(Point point) const;
  void Path(const char* style, const std::string& steps);
  void Label(Point at, const char* anchor, const std::string& text);

  Extent x_;
  Extent y_;
  Extent across_;
  Extent down_;
  Html content_;
};

}  // namespace headwater::plots
