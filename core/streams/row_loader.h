#pragma once

#include <vector>

#include "core/laws/catalogue.h"
#include "core/streams/row_specs.h"

namespace headwater::core {

// Reads columns, block by block, into the form that a RowLaw takes.
class RowLoader {
 public:
  // `first` is the first row's arguments. No column is nested.
  RowLoader(const LawEntry& entry, const Arguments& first, const RowSpecs& specs, Columns columns);

  const Varying& varying() const { return varying_; }

  // At most `count` rows from `row` on: fewer if they would not fit the cache, and only those
  // before the first with a number out of its range. They last until the next call.
  Rows Load(Columns columns, size_t row, size_t count);

  // The same rows without the first few.
  Rows Skip(Rows rows, size_t skipped) const;

 private:
  struct Source {
    size_t place = 0;  // Of the parameter in the entry.
    const Parameter* parameter = nullptr;
    std::optional<size_t> column = {};
    size_t width = 1;
    Number constant = {};
    double lowest = 0;  // Of a real, included.
    double highest = 0;
    std::vector<double> reals = {};
    std::vector<int64_t> integers = {};
  };

  // Each returns how many leading numbers are in range.
  static size_t LoadReals(Source& source, const Column& column, size_t first, size_t count);
  static size_t LoadIntegers(Source& source, const Column& column, size_t first, size_t count);

  std::vector<Source> sources_;
  Varying varying_ = {};
  size_t most_rows_ = Rows::kMostRows;
};

}  // namespace headwater::core
