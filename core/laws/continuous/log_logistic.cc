#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/parameterless.h"
#include "core/laws/continuous/placed_rows.h"

namespace headwater::core {
namespace {

Link LogLogisticLink(double shape, double scale) {
  return {.curve = Curve::kExp, .slope = 1 / shape, .placement = {.scale = scale, .lowest = 0}};
}

LawPtr MakeLogLogistic(const Arguments& arguments) {
  return MakeExpLinked(PlainLogistic(),
                       LogLogisticLink(arguments.Real("shape"), arguments.Real("scale")));
}

}  // namespace

LawEntry LogLogisticEntry() {
  return {.name = "log_logistic",
          .family = kContinuousFamily,
          .summary = "Exceeds x with chance 1 / (1 + (x / scale)^shape); Fisk's law",
          .parameters = {ShapeParameter("shape", "Shape, and tail index"),
                         ScaleOrZeroParameter("Median")},
          .examples = {"log_logistic(shape=3,scale=2)"},
          .numpy = "scale * exp(logistic(0, 1 / shape))",
          .scipy = "fisk(shape, scale=scale)",
          .r = "scale * exp(rlogis(size, 0, 1 / shape))",
          .make = MakeLogLogistic,
          .vary = VaryExpLink<LogLogisticLink>(PlainLogistic)};
}

}  // namespace headwater::core
