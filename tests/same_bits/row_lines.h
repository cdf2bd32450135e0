// Values drawn with columns and by keys, for digests.cc.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "core/engines/counter/scattered_generator.h"
#include "core/streams/column_sampler.h"
#include "core/streams/keys.h"

namespace headwater::core {

// A column whose values lie from 2^lowest to 2^highest, evenly over the powers of two.
struct Spread {
  const char* parameter;
  int lowest;
  int highest;
  bool whole = false;
};

struct RowCase {
  const char* spec;
  std::vector<Spread> columns;
};

inline std::vector<RowCase> RowCases() {
  return {{"uniform", {{"low", -9, 0}, {"high", 1, 30}}},
          {"integers(low=0)", {{"high", 0, 50, true}}},
          {"normal", {{"mean", -9, 9}, {"sd", -9, 9}}},
          {"lognormal", {{"meanlog", -9, 4}, {"sdlog", -9, 3}}},
          {"exponential", {{"rate", -20, 20}}},
          {"weibull", {{"shape", -3, 5}, {"scale", -9, 9}}},
          {"gamma(method=direct)", {{"shape", -12, 30}, {"scale", -9, 9}}},
          {"beta(method=direct)", {{"a", -6, 16}, {"b", -6, 16}}},
          {"student_t(method=direct)", {{"df", -4, 20}}},
          {"poisson", {{"mean", -9, 24}}},
          {"binomial", {{"n", 0, 24, true}, {"p", -16, 0}}},
          {"geometric", {{"p", -16, 0}}},
          {"negative_binomial", {{"n", -3, 9}, {"p", -6, 0}}}};
}

inline std::string RowBytes(const RowCase& drawn, Path path) {
  constexpr size_t kRows = 403;
  std::vector<std::vector<double>> values;
  std::vector<Column> columns;
  for (const Spread& spread : drawn.columns) {
    std::vector<double>& column = values.emplace_back(kRows);
    for (size_t row = 0; row < kRows; ++row) {
      const uint64_t word = Mix64(values.size() * kRows + row);
      const int exponent =
          spread.lowest + static_cast<int>(word % (spread.highest - spread.lowest));
      column[row] = std::ldexp(1 + UniformOfWord(word), exponent);
      if (spread.whole) column[row] = std::floor(column[row]);
    }
    columns.push_back({.parameter = spread.parameter, .bytes = std::as_bytes(std::span(column))});
  }
  const EnginePtr engine = Seed::Make("same-bits").value().engine();
  const auto sampler =
      ColumnSampler::Make(engine, ParseSpec("spec", drawn.spec).value(), columns).value();
  std::vector<std::byte> bytes(kRows * sizeof(double));
  const Address first{1, 2, 3};
  if (!sampler->Fill(*engine->At(first, path), first, columns, 0, bytes, path).ok()) return "";
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

inline std::string KeyedBytes(const char* engine, Path path) {
  const Seed seed = Seed::Make("same-bits", {.engine = engine}).value();
  std::vector<int64_t> ids(101);
  for (size_t i = 0; i < ids.size(); ++i) ids[i] = static_cast<int64_t>(i * i * i) - 50;
  std::vector<uint64_t> substreams(ids.size());
  std::vector<uint64_t> positions(ids.size());
  Keys::Make(seed, {std::span<const int64_t>(ids), std::vector<absl::string_view>{"day"}}, 2)
      ->Slots(0, substreams, positions, path);
  std::vector<double> uniforms(3 * ids.size());
  ScatteredGenerator(static_cast<const CounterEngine&>(*seed.engine()), 1, {substreams, positions},
                     3, path)
      .Uniforms(uniforms);
  return {reinterpret_cast<const char*>(uniforms.data()), uniforms.size() * sizeof(double)};
}

}  // namespace headwater::core
