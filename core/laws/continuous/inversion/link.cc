#include "core/laws/continuous/inversion/link.h"

#include <cmath>
#include <numbers>

#include "core/math/elementary.h"

namespace headwater::core {
namespace {

// Above this ratio, 1 + ratio^2 is ratio^2.
constexpr double kLinkHugeRatio = 0x1p27;

// asinh(x / scale).
double ArcSinhOfRatio(double x, double scale) {
  const double r = std::abs(x) / scale;
  return std::copysign(r > kLinkHugeRatio ? LogOfRatio(std::abs(x), scale) + std::numbers::ln2
                                          : Log1p(r + r * r / (1 + std::sqrt(1 + r * r))),
                       x);
}

}  // namespace

double Logistic(double y) {
  const double small = Exp(-std::abs(y));
  return (y < 0 ? small : 1) / (1 + small);
}

double LogOfRatio(double a, double b) {
  const double ratio = a / b;
  return std::isnormal(ratio) ? Log(ratio) : Log(a) - Log(b);
}

double Link::operator()(double z) const {
  const double half = HalfAt(z);
  switch (curve) {
    case Curve::kLine:
      return placement(z);
    case Curve::kLogistic:
      return placement(Logistic(slope * z + offset));
    case Curve::kExp:
      return OfRoot(Exp(half));
    case Curve::kSinh: {
      // sinh y = (e^y - 1) (1 + e^-y) / 2.
      const double excess = Expm1(std::abs(half));
      const double root = excess + 1;
      const double size = (placement.scale * excess) * ((excess + 2) * (0.5 + 0.5 / (root * root)));
      return placement.Clamp(placement.location + std::copysign(size, half));
    }
  }
  return 0;
}

double Link::Inverse(double x) const {
  const double distance = x - placement.location;
  const double room = (placement.location + placement.scale) - x;
  if (curve == Curve::kLine) return distance / placement.scale;
  if (curve == Curve::kSinh) return (ArcSinhOfRatio(distance, placement.scale) - offset) / slope;
  if (distance <= 0) return -kUnbounded;
  if (curve == Curve::kExp) return (LogOfRatio(distance, placement.scale) - offset) / slope;
  return room <= 0 ? kUnbounded : (LogOfRatio(distance, room) - offset) / slope;
}

double Link::Derivative(double x) const {
  const double distance = x - placement.location;
  const double r = std::abs(distance) / placement.scale;
  switch (curve) {
    case Curve::kLine:
      return placement.scale;
    case Curve::kExp:
      return slope * distance;
    case Curve::kLogistic:
      return slope * r * ((placement.location + placement.scale) - x);
    case Curve::kSinh:
      return slope * placement.scale * (r > kLinkHugeRatio ? r : std::sqrt(1 + r * r));
  }
  return 0;
}

Link Link::From(double z, double x) const {
  Link moved = *this;
  if (curve == Curve::kLine) {
    moved.placement.location = x;
  } else if (curve == Curve::kExp) {
    moved.offset = 0;
    moved.placement.scale = x - placement.location;
  } else {
    moved.offset = slope * z + offset;
  }
  return moved;
}

}  // namespace headwater::core
