#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "headwater/rows.h"

namespace headwater::cli {

// What `draw --each` and `--key` give.
class RowArguments {
 public:
  RowArguments() = default;
  RowArguments(const RowArguments&) = delete;

  // PARAMETER=[1,2.5], PARAMETER=[[1,2],[3,4]] or PARAMETER=@FILE:COLUMN. Several columns for one
  // parameter are the items of its list, side by side.
  absl::Status AddColumns(const std::vector<std::string>& arguments);
  // Each a list, a file's column, an integer or a word.
  absl::Status AddKey(const std::vector<std::string>& parts);

  Columns each() const { return each_; }
  const Key& key() const { return key_; }
  bool empty() const { return each_.empty() && key_.empty(); }
  // The number of variates, where a column gives it.
  std::optional<uint64_t> count() const;

 private:
  std::deque<std::vector<double>> reals_;
  std::deque<std::vector<int64_t>> integers_;
  std::vector<Column> each_;
  Key key_;
  std::optional<uint64_t> keys_;
};

}  // namespace headwater::cli
