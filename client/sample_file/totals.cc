#include "client/sample_file/totals.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "client/sample_file/sheet_cells.h"

namespace headwater::sample_file {
namespace {

// So many formulas in a row whose ranges move down with them are a recurrence, and so are data.
constexpr size_t kFewestRunning = 3;

struct CellReference {
  size_t column = 0;
  uint32_t row = 0;
  bool fixed_row = false;
};

// Such as B7 or $B$7.
std::optional<CellReference> ParseCellReference(absl::string_view text) {
  absl::ConsumePrefix(&text, "$");
  CellReference cell{.column = TakeColumnLetters(text)};
  cell.fixed_row = absl::ConsumePrefix(&text, "$");
  if (cell.column == 0 || !absl::SimpleAtoi(text, &cell.row)) return std::nullopt;
  return cell;
}

}  // namespace

std::optional<TotalFinder::RangeEnd> TotalFinder::OwnRange(const Place& place,
                                                           absl::string_view formula) {
  const auto row = static_cast<int64_t>(place.row);
  // The row of totals of a table, which names its columns: SUBTOTAL(109,Calls[minutes]).
  if (absl::StartsWith(formula, "SUBTOTAL(") && absl::EndsWith(formula, "])") &&
      !absl::StrContains(formula, "#This Row")) {
    return RangeEnd{row - 1, true};
  }
  const auto in_name = [](char c) { return absl::ascii_isalnum(c) || absl::StrContains("$:!", c); };
  bool quoted = false;
  for (size_t at = 0; at < formula.size(); ++at) {
    if (formula[at] == '"') quoted = !quoted;
    if (quoted || !in_name(formula[at])) continue;
    const size_t start = at;
    while (at + 1 < formula.size() && in_name(formula[at + 1])) ++at;
    // A range of another sheet has a "!", and is no pair of references.
    const absl::string_view name = formula.substr(start, at + 1 - start);
    const size_t colon = name.find(':');
    if (colon == absl::string_view::npos) continue;
    const std::optional<CellReference> first = ParseCellReference(name.substr(0, colon));
    const std::optional<CellReference> last = ParseCellReference(name.substr(colon + 1));
    if (first && last && first->column <= place.column && place.column <= last->column) {
      return RangeEnd{last->row - (last->fixed_row ? 0 : row), last->fixed_row};
    }
  }
  return std::nullopt;
}

void TotalFinder::Add(const Place& place, absl::string_view formula, const std::string& shared) {
  std::optional<RangeEnd> end = OwnRange(place, formula);
  if (end && !shared.empty()) shared_[shared] = *end;
  if (formula.empty() && shared_.contains(shared)) end = shared_[shared];
  if (!end) return;
  suspects_.push_back({place, end->row - (end->fixed ? static_cast<int64_t>(place.row) : 0)});
}

void TotalFinder::Mark(std::string& text) {
  std::ranges::stable_sort(suspects_, {}, [](const Suspect& cell) { return cell.place.column; });
  const auto runs_on = [](const Suspect& above, const Suspect& cell) {
    return cell.place.column == above.place.column && cell.place.row == above.place.row + 1 &&
           cell.reach == above.reach;
  };
  std::vector<Place> totals;
  for (size_t first = 0, end = 1; first < suspects_.size(); first = end++) {
    while (end < suspects_.size() && runs_on(suspects_[end - 1], suspects_[end])) ++end;
    if (end - first >= kFewestRunning) continue;
    for (size_t i = first; i < end; ++i) totals.push_back(suspects_[i].place);
  }
  if (totals.empty()) return;
  std::ranges::sort(totals, {}, &Place::start);
  std::string marked;
  size_t copied = 0;
  for (const Place& total : totals) {
    marked.append(text, copied, total.start - copied).append(kTotalCell.data(), kTotalCell.size());
    copied = total.start + total.length;
  }
  text = std::move(marked.append(text, copied));
}

}  // namespace headwater::sample_file
