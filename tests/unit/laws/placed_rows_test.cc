// Row laws at the edges of their parameters, against the law that each row makes by itself.
#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cfloat>
#include <cmath>

#include "hwy/targets.h"
#include "tests/unit/laws/law_testing.h"

namespace headwater::core {
namespace {

// The inputs and the values of a batch.
struct RowBench {
  RowBench(const LawTraits& law, size_t variates)
      : traits(law), reals(variates * law.Width()), integers(variates) {
    ParameterSource source;
    for (size_t i = 0; i < variates * law.inputs; ++i) {
      const bool end = law.input == Input::kServedUniforms && i % 11 == 0;
      uniforms.push_back(end ? static_cast<double>(i % 2) : source.TailUniform());
      words.push_back(Mix64(i));
    }
  }

  Batch Part(size_t first, size_t count, Path path) {
    Batch batch = {.variates = count,
                   .first = {1, 2, first * traits.inputs},
                   .positions = traits.inputs,
                   .path = path};
    if (traits.input == Input::kWords) {
      batch.words = std::span(words).subspan(first, count);
    } else {
      batch.uniforms = std::span(uniforms).subspan(first * traits.inputs, count * traits.inputs);
    }
    batch.reals = std::span(reals).subspan(first * traits.Width(), count * traits.Width());
    batch.integers = std::span(integers).subspan(first, count);
    return batch;
  }

  LawTraits traits;
  std::vector<double> uniforms;
  std::vector<uint64_t> words;
  std::vector<double> reals;
  std::vector<int64_t> integers;
};

// Every combination of these that is in range, for the law's leading number parameters.
void ExpectRowsEqualTheirOwnLaws(absl::string_view text, const std::vector<double>& numbers) {
  SCOPED_TRACE(text);
  const Spec usual = ParseSpec("spec", text).value();
  const LawEntry& entry = *FindLaw(usual.name).value();
  Varying varying = {};
  std::vector<Spec> specs = {usual};
  for (size_t place = 0; place < entry.parameters.size(); ++place) {
    const std::string name(entry.parameters[place].name);
    if (name == "method" || (usual.name == "lognormal" && name == "mean")) break;
    varying[place] = true;
    std::vector<Spec> longer;
    for (const Spec& spec : specs) {
      for (const double number : numbers) {
        Spec next = spec;
        std::erase_if(next.arguments, [&](const Argument& one) { return one.name == name; });
        next.arguments.push_back({name, Number::OfReal(number)});
        if (BindLaw(next).ok()) longer.push_back(next);
      }
    }
    specs = longer;
  }
  const std::unique_ptr<RowLaw> row_law = entry.vary(BindLaw(usual).value(), varying).value();

  std::vector<std::vector<double>> reals(Rows::kMostParameters);
  std::vector<std::vector<int64_t>> integers(Rows::kMostParameters);
  const auto rows_from = [&](size_t first, size_t count) {
    Rows rows = {.count = count};
    for (size_t place = 0; varying[place]; ++place) {
      rows.reals[place] = &reals[place][first];
      rows.integers[place] = &integers[place][first];
    }
    return rows;
  };
  RowBench alone(MakeLaw(usual).value()->traits(), specs.size());
  RowBench together = alone;
  size_t count = 0;
  for (const Spec& spec : specs) {
    const Arguments arguments = BindLaw(spec).value();
    for (size_t place = 0; varying[place]; ++place) {
      const Parameter& parameter = entry.parameters[place];
      reals[place].resize(count);
      integers[place].resize(count);
      reals[place].push_back(arguments.Real(parameter.name));
      const bool whole = parameter.kind == Parameter::Kind::kInteger;
      integers[place].push_back(whole ? static_cast<int64_t>(arguments.Integer(parameter.name))
                                      : 0);
    }
    const absl::StatusOr<LawPtr> law = MakeLaw(spec);
    if (row_law->Covered(rows_from(count, 1)) == 0) {
      const auto ordinary = [&](const std::vector<double>& column) {
        return column.empty() || column.back() == 0 ||
               std::abs(std::log10(std::abs(column.back()))) < 100;
      };
      EXPECT_FALSE(law.ok() && std::ranges::all_of(reals, ordinary)) << ToString(spec);
      continue;
    }
    ASSERT_TRUE(law.ok()) << ToString(spec);
    (*law)->Transform(alone.Part(count++, 1, Path::kScalar));
  }
  ASSERT_GE(count, 5);

  const auto check = [&](Path path) {
    EXPECT_EQ(row_law->Covered(rows_from(0, std::min<size_t>(count, 61))),
              std::min<size_t>(count, 61));
    for (size_t first = 0; first < count; first += 61) {
      const size_t run = std::min<size_t>(61, count - first);
      row_law->Transform(rows_from(first, run), together.Part(first, run, path));
    }
    EXPECT_EQ(together.integers, alone.integers);
    for (size_t i = 0; i < alone.reals.size(); ++i) {
      ASSERT_EQ(std::bit_cast<uint64_t>(together.reals[i]), std::bit_cast<uint64_t>(alone.reals[i]))
          << "row " << i;
    }
  };
  check(Path::kScalar);
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    check(Path::kVector);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(PlacedRows, EqualTheirOwnLawsOrLeaveTheRowToThem) {
  const std::vector<double> numbers = {
      -DBL_MAX, -1e270, -700,  -1.7,    -DBL_TRUE_MIN, 0,           DBL_TRUE_MIN, 1e-301,
      1e-270,   0.003,  0.3,   1,       1 + 0x1p-52,   1 + 0x1p-50, 41.9,         709,
      1e15,     1e270,  1e300, DBL_MAX, INFINITY};
  for (const char* spec :
       {"uniform", "normal", "normal(method=ziggurat)", "normal(method=box_muller)",
        "box_muller_pair", "lognormal", "exponential", "exponential(method=ziggurat)",
        "weibull(shape=2)", "rayleigh", "pareto(shape=2)", "cauchy", "laplace", "logistic",
        "gumbel"}) {
    ExpectRowsEqualTheirOwnLaws(spec, numbers);
  }
  ExpectRowsEqualTheirOwnLaws("triangular(low=0,mode=1,high=2)",
                              {-DBL_MAX, -1.7, 0, DBL_TRUE_MIN, 0.3, 1, 1 + 0x1p-52, 41.9, 1e300});
  // Enough that some fall in the piece with the peak, and beside it, where a fit barely holds.
  ExpectRowsEqualTheirOwnLaws("triangular(low=0,mode=1,high=2)", {-9,
                                                                  -4.1,
                                                                  -1,
                                                                  -0.01,
                                                                  -1e-310,
                                                                  0,
                                                                  2 * DBL_TRUE_MIN,
                                                                  3 * DBL_TRUE_MIN,
                                                                  1e-9,
                                                                  0.2,
                                                                  0.5,
                                                                  0.7,
                                                                  1,
                                                                  1.3,
                                                                  2,
                                                                  3,
                                                                  5.5,
                                                                  8,
                                                                  1e6,
                                                                  DBL_MAX});
  ExpectRowsEqualTheirOwnLaws("integers(low=0,high=1)",
                              {-0x1p63, -5, 0, 1, 6, 3e18, 0x1p63 - 1024});
}

TEST(PlacedRows, StopAtARowThatWouldOverflowWhereverItIs) {
  const std::pair<const char*, double> cases[] = {{"rayleigh", 1e308}, {"exponential", 1e-308}};
  for (const auto& [name, bad] : cases) {
    const auto row_law = FindLaw(name).value()->vary(BindLaw({name, {}}).value(), {true}).value();
    for (size_t at = 0; at < 37; ++at) {
      std::vector<double> spreads(37, 2);
      spreads[at] = bad;
      EXPECT_EQ(row_law->Covered({.count = 37, .reals = {spreads.data()}}), at) << name;
    }
  }
}

TEST(TruncatedRows, AdviseOnlyOnceTheCutsAreMany) {
  const Arguments first = BindLaw(ParseSpec("spec", "truncated(of=normal)").value()).value();
  const std::unique_ptr<RowLaw> row_law =
      FindLaw("truncated").value()->vary(first, {false, true}).value();
  for (const int cuts : {50, 2000}) {
    for (int i = 0; i < 2000; ++i) {
      const double low = -(i % cuts);
      const double high = 1;
      row_law->Covered({.count = 1, .reals = {nullptr, &low, &high}});
    }
    EXPECT_EQ(row_law->Advice().empty(), cuts == 50);
  }
}

TEST(ScatteredVariates, GiveEachPartOfASumOrAMixtureItsOwnAddress) {
  for (const char* spec : {"sum(of=[uniform,gamma(shape=1,method=rejection)],n=2)",
                           "mixture(of=[uniform,gamma(shape=1,method=rejection)])"}) {
    const LawPtr law = MakeLaw(spec).value();
    std::vector<uint64_t> places(600);
    for (size_t i = 0; i < places.size(); ++i) places[i] = Mix64(i) / 2;
    RowBench alone(law->traits(), places.size());
    RowBench together = alone;
    Batch scattered = together.Part(0, places.size(), Path::kVector);
    scattered.scattered_substreams = scattered.scattered_positions = places;
    law->Transform(scattered);
    for (size_t i = 0; i < places.size(); ++i) {
      Batch one = alone.Part(i, 1, Path::kVector);
      one.first = scattered.AddressOf(i);
      law->Transform(one);
    }
    EXPECT_EQ(together.reals, alone.reals) << spec;
  }
}

}  // namespace
}  // namespace headwater::core
