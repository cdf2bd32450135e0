#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/spec/parameter.h"
#include "core/streams/columns.h"

namespace headwater::core {

// A spec with some of its parameters left to columns. This is what columns mean: variate i is a
// single draw of At(columns, i).
class RowSpecs {
 public:
  // Checks the columns' names, types and widths. A column replaces what the spec gives.
  static absl::StatusOr<RowSpecs> Make(Spec spec, Columns columns);

  // These take columns of the names, types and widths that Make had.
  Spec At(Columns columns, size_t row) const;
  // For a draw of no rows: a spec whose variates have the type and shape that rows would give.
  absl::StatusOr<Spec> StandIn(Columns columns) const;

  const Parameter& ParameterOf(size_t column) const { return *targets_[column].parameter; }
  bool IsNested(size_t column) const { return !targets_[column].within.empty(); }

 private:
  struct Target {
    std::vector<std::string> within;  // The arguments that lead to the law that has the parameter.
    const Parameter* parameter = nullptr;
  };

  static absl::StatusOr<Target> FindTarget(const Spec& spec, const Column& column);

  Spec spec_;
  std::vector<Target> targets_;
};

}  // namespace headwater::core
