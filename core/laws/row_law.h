// The fast way to draw a law whose parameters differ from one variate to the next.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "core/laws/law.h"
#include "core/spec/arguments.h"

namespace headwater::core {

// The number parameters of consecutive variates, by their places in the law's entry. Each number
// is within its parameter's range, and none is minus zero. A parameter that is no column is
// repeated for every row, unless it is absent or a list: the first row's arguments have those.
struct Rows {
  static constexpr size_t kMostParameters = 8;
  static constexpr size_t kMostRows = 768;

  size_t count = 0;
  // A list has its items side by side, row after row.
  std::array<const double*, kMostParameters> reals = {};
  std::array<const int64_t*, kMostParameters> integers = {};
};

// Gives, bit for bit, what the law made from each row's parameters gives. It serves one thread, and
// may be kept for many draws, so whatever it remembers must be bounded.
class RowLaw {
 public:
  virtual ~RowLaw() = default;

  // How many leading rows Transform takes. It must stop at a row that breaks a rule between
  // parameters, and may stop at any other: that row is then made or refused as a law of its own.
  virtual size_t Covered(const Rows& rows) { return rows.count; }

  // As Law::Transform, with a covered row for each variate.
  virtual void Transform(const Rows& rows, const Batch& batch) = 0;

  // Whether all covered rows have one support, with ends that are float32 values or infinite.
  virtual bool SharesSupport() const { return false; }

  // Empty, unless the rows that Covered has seen are slow to draw: then the cause and the remedy.
  virtual std::string Advice() const { return {}; }

  // An upper bound on the tables that it has kept from earlier rows.
  virtual size_t RememberedBytes() const { return 0; }
};

// Which parameters are columns, by their places in the entry.
using Varying = std::array<bool, Rows::kMostParameters>;

// Takes the first row's arguments, which make a valid law. Null leaves every row to a law of its
// own, and an error refuses these columns.
using MakeRowLaw =
    std::function<absl::StatusOr<std::unique_ptr<RowLaw>>(const Arguments&, const Varying&)>;

}  // namespace headwater::core
