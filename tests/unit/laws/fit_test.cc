// Every law and method against the independent CDFs of core/reference_cdf, by a chi-square test
// whose cells reach into both tails. The same counts must reject a parameter that is 5% off.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "core/reference_cdf/reference_cdf.h"
#include "tests/unit/laws/law_testing.h"

namespace headwater::core {
namespace {

struct FitCells {
  double Deviate(const ReferenceCdf& cdf) const {
    std::vector<double> chances;
    double below = 0;
    for (const double cut : cuts) {
      chances.push_back(cdf.AtMost(cut) - below);
      below += chances.back();
    }
    chances.push_back(cdf.Above(cuts.back()));
    return ChiSquareDeviate(counts, chances);
  }

  std::vector<double> cuts;  // A cell ends at its cut, which it includes.
  std::vector<double> counts;
};

// The cuts come from a pilot sample on another substream.
FitCells CountInCells(const Sampler& sampler, const std::vector<double>& values,
                      size_t coordinate) {
  constexpr size_t kPilot = 4000;
  const size_t width = sampler.width();
  const std::vector<double> rows = DrawReals(sampler, kPilot, {.substream = 1});
  std::vector<double> pilot(kPilot);
  for (size_t i = 0; i < kPilot; ++i) pilot[i] = rows[i * width + coordinate];
  std::sort(pilot.data(), pilot.data() + kPilot);
  FitCells cells;
  for (const size_t rank : {4, 16, 60, 200, 500, 900, 1300, 1750}) {
    cells.cuts.insert(cells.cuts.end(), {pilot[rank], pilot[kPilot - 1 - rank]});
  }
  std::ranges::sort(cells.cuts);
  cells.cuts.erase(std::unique(cells.cuts.begin(), cells.cuts.end()), cells.cuts.end());
  cells.counts.resize(cells.cuts.size() + 1);
  // Plain pointers, since tests are built without optimisation.
  const double* const cuts = cells.cuts.data();
  double* const counts = cells.counts.data();
  const double* const data = values.data();
  const size_t last = cells.cuts.size();
  for (size_t i = coordinate, end = values.size(); i < end; i += width) {
    size_t cell = 0;
    while (cell < last && data[i] > cuts[cell]) ++cell;
    ++counts[cell];
  }
  return cells;
}

// 5% more, 0.05 for a real 0, and at least 1 more for a whole number.
Number Nudged(const Number& number, bool whole) {
  if (!whole) return Number::OfReal(number.real == 0 ? 0.05 : number.real * 1.05);
  const Int128 value = number.whole.value_or(0);
  return Number::OfWhole(value / 20 == 0 ? value + 1 : value + value / 20);
}

// The specs that differ from this one by a nudge to one parameter, its own or a nested law's.
std::vector<Spec> NearbySpecs(const Spec& spec) {
  std::vector<Spec> nearby;
  for (const Parameter& parameter : FindLaw(spec.name).value()->parameters) {
    Spec rest = spec;
    const auto given = std::ranges::find(rest.arguments, parameter.name, &Argument::name);
    Value value;
    if (given != rest.arguments.end()) {
      value = given->value;
      rest.arguments.erase(given);
    } else if (const auto number = ParseNumber("default", parameter.default_text); number.ok()) {
      value = *number;
    } else {
      continue;
    }
    const auto add = [&](const Value& changed) {
      nearby.push_back(rest);
      nearby.back().arguments.push_back({std::string(parameter.name), changed});
    };
    if (const auto* number = std::get_if<Number>(&value)) {
      add(Nudged(*number, parameter.kind == Parameter::Kind::kInteger));
    } else if (const auto* numbers = std::get_if<std::vector<Number>>(&value)) {
      for (size_t i = 0; i < numbers->size(); ++i) {
        std::vector<Number> changed = *numbers;
        changed[i] = Nudged(changed[i], false);
        add(changed);
      }
    } else if (const auto* list = std::get_if<RealList>(&value)) {
      for (size_t i = 0; i < list->items().size(); ++i) {
        std::vector<double> changed(list->items().begin(), list->items().end());
        changed[i] = Nudged(Number::OfReal(changed[i]), false).real;
        add(RealList(changed));
      }
    } else if (const auto* parts = std::get_if<std::vector<Spec>>(&value)) {
      std::vector<Spec> changed = *parts;
      for (const Spec& part : NearbySpecs(parts->back())) {
        changed.back() = part;
        add(changed);
      }
    } else if (parameter.kind == Parameter::Kind::kSpec) {
      for (const Spec& part : NearbySpecs(std::get<Spec>(value))) add(part);
    }
  }
  return nearby;
}

TEST(Fit, EveryLawPassesAndASlightlyWrongOneFails) {
  for (const std::string& text : ExampleSpecs()) {
    const Sampler sampler = SamplerOf(text);
    if (sampler.type() == ValueType::kUint64) continue;  // They have no parameter: see below.
    const Spec spec = CanonicalLaw(ParseSpec("example", text).value()).value();
    const std::vector<double> values = DrawReals(sampler, sampler.width() == 1 ? 500'000 : 150'000);
    double worst_wrong = 0;
    for (size_t coordinate = 0; coordinate < sampler.width(); ++coordinate) {
      const absl::StatusOr<ReferenceCdf> cdf = ReferenceCdf::MakeMarginal(spec, coordinate);
      ASSERT_TRUE(cdf.ok()) << text << ": " << cdf.status();
      const FitCells cells = CountInCells(sampler, values, coordinate);
      EXPECT_LT(cells.Deviate(*cdf), kSigmas) << text << ", coordinate " << coordinate;
      for (const Spec& nearby : NearbySpecs(spec)) {
        const absl::StatusOr<ReferenceCdf> wrong = ReferenceCdf::MakeMarginal(nearby, coordinate);
        if (wrong.ok()) worst_wrong = std::max(worst_wrong, cells.Deviate(*wrong));
        if (worst_wrong > kSigmas) break;
      }
    }
    EXPECT_GT(worst_wrong, kSigmas) << text;
  }
}

TEST(Fit, WordsFillTheirRange) {
  for (const char* spec : {"bits", "uint64"}) {
    const Sampler sampler = SamplerOf(spec);
    const FitCells cells = CountInCells(sampler, DrawReals(sampler, 500'000), 0);
    EXPECT_LT(cells.Deviate(ReferenceCdf::EvenIntegers(0, UINT64_MAX)), kSigmas);
    EXPECT_GT(cells.Deviate(ReferenceCdf::EvenIntegers(0, UINT64_MAX / 100 * 99)), kSigmas);
  }
}

}  // namespace
}  // namespace headwater::core
