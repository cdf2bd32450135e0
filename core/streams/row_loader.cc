#include "core/streams/row_loader.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "core/streams/columns_kernel.h"

namespace headwater::core {
namespace {

constexpr size_t kMostLoadedNumbers = 4096;

bool HoldsIntegers(const Parameter& parameter) {
  return parameter.kind == Parameter::Kind::kInteger ||
         parameter.kind == Parameter::Kind::kIntegers;
}

// The nearest value that a bound allows; `inward` is the infinity on the other side.
double IncludedBound(const Parameter& parameter, double bound, bool excluded, double inward) {
  if (excluded) bound = std::nextafter(bound, inward);
  return parameter.may_be_infinite ? bound : std::clamp(bound, -DBL_MAX, DBL_MAX);
}

}  // namespace

RowLoader::RowLoader(const LawEntry& entry, const Arguments& first, const RowSpecs& specs,
                     Columns columns) {
  for (size_t place = 0; place < entry.parameters.size(); ++place) {
    const Parameter& parameter = entry.parameters[place];
    Source source{
        .place = place,
        .parameter = &parameter,
        .lowest = IncludedBound(parameter, parameter.low, parameter.excludes_low, HUGE_VAL),
        .highest = IncludedBound(parameter, parameter.high, parameter.excludes_high, -HUGE_VAL)};
    for (size_t i = 0; i < columns.size(); ++i) {
      if (&specs.ParameterOf(i) == &parameter) source.column = i;
    }
    if (source.column) {
      varying_[place] = true;
      source.width = columns[*source.column].width;
      most_rows_ = std::clamp<size_t>(kMostLoadedNumbers / source.width, 1, most_rows_);
    } else if (parameter.kind == Parameter::Kind::kReal && first.Has(parameter.name)) {
      source.constant.real = first.Real(parameter.name);
    } else if (parameter.kind == Parameter::Kind::kInteger && first.Has(parameter.name)) {
      source.constant.whole = first.Integer(parameter.name);
    } else {
      continue;
    }
    sources_.push_back(std::move(source));
  }
}

size_t RowLoader::LoadReals(Source& source, const Column& column, size_t first, size_t count) {
  double* const to = source.reals.data();
  const double* from = column.reals() + first;
  if (column.type == ValueType::kInt64) {
    // A whole number that a double would round has rules of its own.
    constexpr int64_t kExact = int64_t{1} << 53;
    const int64_t* const whole = column.integers() + first;
    for (size_t i = 0; i < count; ++i) {
      to[i] = whole[i] >= -kExact && whole[i] <= kExact ? static_cast<double>(whole[i]) : NAN;
    }
    from = to;
  }
  return CopyWhileWithin(from, count, source.lowest, source.highest, to);
}

size_t RowLoader::LoadIntegers(Source& source, const Column& column, size_t first, size_t count) {
  const auto lowest =
      static_cast<int64_t>(std::max<Int128>(source.parameter->lowest_integer, INT64_MIN));
  const auto highest =
      static_cast<int64_t>(std::min<Int128>(source.parameter->highest_integer, INT64_MAX));
  int64_t* const to = source.integers.data();
  const int64_t* from = column.integers() + first;
  if (column.type == ValueType::kFloat64) {
    for (size_t i = 0; i < count; ++i) {
      const double real = column.reals()[first + i];
      to[i] = std::abs(real) < 0x1p63 ? static_cast<int64_t>(real) : 0;
      if (static_cast<double>(to[i]) != real) count = i;
    }
    from = to;
  }
  return CopyWhileWithin(from, count, lowest, highest, to);
}

Rows RowLoader::Load(Columns columns, size_t row, size_t count) {
  Rows rows{.count = std::min(count, most_rows_)};
  for (Source& source : sources_) {
    const size_t numbers = rows.count * source.width;
    const bool integers = HoldsIntegers(*source.parameter);
    if (integers) {
      if (source.integers.size() < numbers) {
        source.integers.resize(numbers, static_cast<int64_t>(source.constant.whole.value_or(0)));
      }
      rows.integers[source.place] = source.integers.data();
    } else {
      if (source.reals.size() < numbers) source.reals.resize(numbers, source.constant.real);
      rows.reals[source.place] = source.reals.data();
    }
    if (!source.column) continue;
    const size_t good = (integers ? LoadIntegers : LoadReals)(source, columns[*source.column],
                                                              row * source.width, numbers);
    if (good != numbers) rows.count = good / source.width;
  }
  return rows;
}

Rows RowLoader::Skip(Rows rows, size_t skipped) const {
  rows.count -= skipped;
  for (const Source& source : sources_) {
    if (HoldsIntegers(*source.parameter)) {
      rows.integers[source.place] += skipped * source.width;
    } else {
      rows.reals[source.place] += skipped * source.width;
    }
  }
  return rows;
}

}  // namespace headwater::core
