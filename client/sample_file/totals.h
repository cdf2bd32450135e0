// Finds the formulas of a sheet that sum up their own column, which must not be read as data.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace headwater::sample_file {

class TotalFinder {
 public:
  struct Place {
    size_t row = 0;  // From 1, as is the column.
    size_t column = 0;
    size_t start = 0;  // In the sheet's text.
    size_t length = 0;
  };

  // Cells come in reading order. Of those that were filled with one formula, which have the same
  // `shared` index, only the first has its text.
  void Add(const Place& place, absl::string_view formula, const std::string& shared);
  // Puts kTotalCell in the place of each total.
  void Mark(std::string& text);

 private:
  // The last row of a range: fixed, as in A$9, or counted from the formula's own.
  struct RangeEnd {
    int64_t row = 0;
    bool fixed = false;
  };
  struct Suspect {
    Place place;
    int64_t reach = 0;  // From its row to the end of its range.
  };

  static std::optional<RangeEnd> OwnRange(const Place& place, absl::string_view formula);

  std::map<std::string, RangeEnd> shared_;
  std::vector<Suspect> suspects_;
};

}  // namespace headwater::sample_file
