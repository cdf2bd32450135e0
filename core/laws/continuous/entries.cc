#include "core/laws/continuous/entries.h"

#include <cmath>

#include "core/base/text.h"
#include "core/laws/continuous/standard.h"

namespace headwater::core {

Parameter ShapeParameter(absl::string_view name, absl::string_view description) {
  return Real(name, description).AtLeast(kSmallestShape).AtMost(kLargestShape);
}

Parameter ScaleParameter(absl::string_view description) {
  return Real("scale", description).Above(0).Default("1");
}

Parameter ShapeOrZeroParameter(absl::string_view name, absl::string_view description) {
  return ShapeParameter(name, description).AtLeast(0);
}

Parameter ScaleOrZeroParameter(absl::string_view description) {
  return Real("scale", description).AtLeast(0).Default("1");
}

absl::Status CheckShapeOrZero(const Arguments& arguments, absl::string_view name) {
  const double shape = arguments.Real(name);
  if (shape == 0 || shape >= kSmallestShape) return absl::OkStatus();
  return arguments.Refuse(name, "must be 0, or from ", Shortest(kSmallestShape), " to ",
                          Shortest(kLargestShape), "; got ", Shortest(shape));
}

absl::Status CheckNoOverflow(const Arguments& arguments, absl::string_view field, double farthest) {
  if (std::isfinite(farthest)) return absl::OkStatus();
  return arguments.Refuse(field, "must keep the tails within the largest double, 1.8e308; got ",
                          Shortest(arguments.Real(field)));
}

std::vector<Parameter> ThreePointParameters() {
  return {Real("low", "Lower end"), Real("mode", "Peak, from low to high"),
          Real("high", "Upper end, at least low")};
}

absl::Status CheckThreePoints(const Arguments& arguments) {
  const double low = arguments.Real("low");
  const double mode = arguments.Real("mode");
  const double high = arguments.Real("high");
  if (high < low || !std::isfinite(high - low)) {
    return arguments.Refuse("high", "must be at least low (", Shortest(low),
                            "), and within 1.8e308 of it; got ", Shortest(high));
  }
  if (mode < low || mode > high) {
    return arguments.Refuse("mode", "must be from low (", Shortest(low), ") to high (",
                            Shortest(high), "); got ", Shortest(mode));
  }
  return absl::OkStatus();
}

}  // namespace headwater::core
