// The normal law, and the lognormal.
#include <cmath>

#include "core/laws/continuous/box_muller.h"
#include "core/laws/continuous/entries.h"
#include "core/laws/continuous/inversion/smooth_law.h"
#include "core/laws/continuous/lognormal_moments.h"
#include "core/laws/continuous/placed_rows.h"
#include "core/laws/continuous/point.h"
#include "core/laws/continuous/standard.h"
#include "core/laws/continuous/ziggurat.h"

namespace headwater::core {
namespace {

const SmoothLaw& StandardNormal() {
  static const SmoothLaw& law = SmoothLaw::Standard({NormalShape()});
  return law;
}

absl::StatusOr<Placement> NormalPlacement(const Arguments& arguments) {
  constexpr double kFarthestNormal = 10;
  const double mean = arguments.Real("mean");
  const double sd = arguments.Real("sd");
  HW_RETURN_IF_ERROR(CheckNoOverflow(arguments, "sd", std::abs(mean) + kFarthestNormal * sd));
  return Placement{.location = mean, .scale = sd};
}

LawPtr NormalBy(const std::string& method, const Placement& placement) {
  if (method == "ziggurat") return MakeNormalZiggurat(placement);
  if (method == "box_muller") return MakeBoxMuller(placement, /*pair=*/false);
  return StandardNormal().Placed(placement.location, placement.scale);
}

absl::StatusOr<LawPtr> MakeNormal(const Arguments& arguments) {
  HW_ASSIGN_OR_RETURN(const Placement placement, NormalPlacement(arguments));
  const LawPtr law = NormalBy(arguments.Choice("method"), placement);
  return placement.scale == 0 ? MakePoint(placement.location, law->traits()) : law;
}

absl::StatusOr<LawPtr> MakeBoxMullerPair(const Arguments& arguments) {
  HW_ASSIGN_OR_RETURN(const Placement placement, NormalPlacement(arguments));
  const LawPtr law = MakeBoxMuller(placement, /*pair=*/true);
  return placement.scale == 0 ? MakePoint(placement.location, law->traits()) : law;
}

Link LognormalLink(double meanlog, double sdlog) {
  return {.curve = Curve::kExp, .slope = sdlog, .offset = meanlog, .placement = {.lowest = 0}};
}

absl::StatusOr<LawPtr> MakeLognormal(const Arguments& arguments) {
  if (HasLognormalMoments(arguments)) return MakeLognormalOfMoments(arguments);
  return MakeExpLinked(StandardNormal(),
                       LognormalLink(arguments.Real("meanlog"), arguments.Real("sdlog")));
}

}  // namespace

void StandardNormalQuantiles(std::span<const double> uniforms, std::span<double> out, Path path) {
  StandardNormal().Quantiles(uniforms, out, path);
}

std::vector<LawEntry> NormalEntries() {
  const Parameter mean = Real("mean", "Mean").Default("0");
  const Parameter sd = Real("sd", "Standard deviation, not variance").AtLeast(0).Default("1");
  const MakeRowLaw placed = VaryPlacement({.location = "mean", .scale = "sd"});
  return {{.name = "normal",
           .family = kContinuousFamily,
           .summary = "The normal, or Gaussian, law",
           .parameters = {mean, sd,
                          Choice("method", "Method", {"inversion", "ziggurat", "box_muller"})},
           .positions = "1; a 64-bit word for ziggurat; 2 for box_muller",
           .examples = {"normal", "normal(mean=1.5,sd=3)", "normal(mean=1.5,sd=3,method=ziggurat)",
                        "normal(mean=1.5,sd=3,method=box_muller)"},
           .numpy = "normal(mean, sd)",
           .scipy = "norm(mean, sd)",
           .r = "rnorm(size, mean, sd)",
           .make = MakeNormal,
           .vary = placed},
          {.name = "box_muller_pair",
           .family = kContinuousFamily,
           .summary = "Two independent normals by the Box-Muller method: the cosine, then the sine",
           .parameters = {mean, sd},
           .positions = "2",
           .examples = {"box_muller_pair", "box_muller_pair(mean=1.5,sd=3)"},
           .make = MakeBoxMullerPair,
           .vary = placed},
          {.name = "lognormal",
           .family = kContinuousFamily,
           .summary = "The exponential of a normal",
           .parameters =
               {Real("meanlog", "Mean of the logarithm").AtLeast(-708).AtMost(709).Default("0"),
                Real("sdlog", "Standard deviation of the logarithm")
                    .AtLeast(0)
                    .AtMost(kLargestShape)
                    .Default("1"),
                Real("mean", "Mean of the values; with sd, in place of the two above")
                    .Above(0)
                    .Optional(),
                Real("sd", "Standard deviation of the values").AtLeast(0).Optional()},
           .examples = {"lognormal", "lognormal(meanlog=1,sdlog=0.5)", "lognormal(mean=6,sd=2)"},
           .numpy = "lognormal(meanlog, sdlog)",
           .scipy = "lognorm(sdlog, scale=exp(meanlog))",
           .r = "rlnorm(size, meanlog, sdlog)",
           .make = MakeLognormal,
           .vary = VaryLognormal(VaryExpLink<LognormalLink>(StandardNormal))}};
}

}  // namespace headwater::core
