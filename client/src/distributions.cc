#include "headwater/distributions.h"

#include <array>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"

namespace headwater {
namespace {

using internal::Build;

const char* MethodWord(Method method) {
  constexpr std::array kWords = {"inversion", "ziggurat", "box_muller",
                                 "rejection", "alias",    "direct"};
  return kWords.at(static_cast<size_t>(method));
}

const char* MethodWord(EmpiricalMethod method) {
  return method == EmpiricalMethod::kResample ? "resample" : "interpolate";
}

template <typename T>
internal::LawArgument IfGiven(const char* name, const std::optional<T>& value) {
  if (value) return {name, *value};
  return {name, {}};
}

v1::Distribution BuildPath(const char* law, const PathOptions& path) {
  return Build(law, {IfGiven("steps", path.steps),
                     IfGiven("time", path.time),
                     {"times", path.times},
                     IfGiven("start", path.start),
                     {"drift", path.drift},
                     {"volatility", path.volatility},
                     {"method", path.method == PathMethod::kBridge ? "bridge" : "steps"}});
}

v1::Distribution SpecWithMethod(absl::string_view spec, Method method) {
  spec = absl::StripAsciiWhitespace(spec);
  const bool had_brackets = absl::ConsumeSuffix(&spec, ")");
  spec = absl::StripAsciiWhitespace(spec);
  const char* const before = !had_brackets ? "(" : absl::EndsWith(spec, "(") ? "" : ",";
  return Spec(absl::StrCat(spec, before, "method=", MethodWord(method), ")"));
}

}  // namespace

v1::Distribution Spec(absl::string_view text) {
  v1::Distribution distribution;
  distribution.set_spec(std::string(text));
  return distribution;
}

v1::Distribution WithMethod(v1::Distribution distribution, Method method) {
  if (distribution.has_spec()) return SpecWithMethod(distribution.spec(), method);
  const auto* chosen = v1::Distribution::descriptor()->FindFieldByNumber(distribution.law_case());
  const auto* field =
      chosen == nullptr ? nullptr : chosen->message_type()->FindFieldByName("method");
  if (field == nullptr) {
    if (method == Method::kInversion) return distribution;
    // A draw refuses this, and names the law.
    return SpecWithMethod(chosen == nullptr ? "uniform" : chosen->name(), method);
  }
  auto* law = v1::Distribution::GetReflection()->MutableMessage(&distribution, chosen);
  law->GetReflection()->SetString(law, field, MethodWord(method));
  return distribution;
}

v1::Distribution Normal(double mean, double sd, Method method) {
  return Build("normal", {{"mean", mean}, {"sd", sd}, {"method", MethodWord(method)}});
}

v1::Distribution Exponential(double rate, Method method) {
  return Build("exponential", {{"rate", rate}, {"method", MethodWord(method)}});
}

v1::Distribution Gamma(double shape, double scale, Method method) {
  return Build("gamma", {{"shape", shape}, {"scale", scale}, {"method", MethodWord(method)}});
}

v1::Distribution Geometric(double p, GeometricCount count) {
  return Build("geometric",
               {{"p", p}, {"count", count == GeometricCount::kFailures ? "failures" : "trials"}});
}

v1::Distribution Discrete(absl::Span<const double> weights, Method method) {
  return Discrete(weights, {}, method);
}

v1::Distribution Discrete(absl::Span<const double> weights, absl::Span<const double> values,
                          Method method) {
  return Build("discrete",
               {{"weights", weights}, {"values", values}, {"method", MethodWord(method)}});
}

v1::Distribution Empirical(absl::Span<const double> sample, EmpiricalMethod method) {
  return Build("empirical", {{"sample", sample}, {"method", MethodWord(method)}});
}

v1::Distribution EmpiricalHistogram(absl::Span<const double> edges,
                                    absl::Span<const double> counts) {
  return Build("empirical", {{"edges", edges}, {"counts", counts}});
}

v1::Distribution EmpiricalCdf(absl::Span<const double> x, absl::Span<const double> cdf,
                              EmpiricalMethod method) {
  return Build("empirical", {{"x", x}, {"cdf", cdf}, {"method", MethodWord(method)}});
}

v1::Distribution Sum(const v1::Distribution& of, int64_t n) {
  return Sum(absl::MakeConstSpan(&of, 1), n);
}

v1::Distribution Sum(absl::Span<const v1::Distribution> of, int64_t n) {
  return Build("sum", {{"of", of}, {"n", n}});
}

// NOLINTBEGIN(performance-unnecessary-value-param): the signature is released.
v1::Distribution Rejection(absl::Span<const double> x, absl::Span<const double> density,
                           v1::Distribution envelope, std::optional<double> bound) {
  return Build("rejection",
               {{"x", x}, {"density", density}, {"envelope", &envelope}, IfGiven("bound", bound)});
}
// NOLINTEND(performance-unnecessary-value-param)

v1::Distribution SampleWithoutReplacement(int64_t n, int64_t k) {
  return Build("sample", {{"n", n}, {"k", k}});
}

v1::Distribution WeightedSample(absl::Span<const double> weights, int64_t k) {
  return Build("sample",
               {{"n", static_cast<int64_t>(weights.size())}, {"k", k}, {"weights", weights}});
}

v1::Distribution Brownian(const PathOptions& path) { return BuildPath("brownian", path); }

v1::Distribution GeometricBrownian(const PathOptions& path) {
  return BuildPath("geometric_brownian", path);
}

}  // namespace headwater
