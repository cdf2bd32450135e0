#include "core/base/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <numeric>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace headwater::core {
namespace {

constexpr size_t kLongestQuote = 140;
constexpr size_t kMostNamesListed = 12;

// Levenshtein's distance, ignoring case.
size_t EditDistance(absl::string_view left, absl::string_view right) {
  std::vector<size_t> row(right.size() + 1);
  std::iota(row.begin(), row.end(), size_t{0});
  for (const char letter : left) {
    size_t diagonal = row[0]++;
    for (size_t j = 0; j < right.size(); ++j) {
      const bool same = absl::ascii_tolower(letter) == absl::ascii_tolower(right[j]);
      const size_t best = std::min({row[j] + 1, row[j + 1] + 1, diagonal + (same ? 0 : 1)});
      diagonal = row[j + 1];
      row[j + 1] = best;
    }
  }
  return row.back();
}

}  // namespace

std::string Shortest(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

std::string Quoted(absl::string_view text) {
  return absl::StrCat("'", absl::CHexEscape(text.substr(0, kLongestQuote)),
                      text.size() > kLongestQuote ? "...'" : "'");
}

std::string Suggestion(absl::string_view name, std::span<const absl::string_view> known) {
  if (known.empty()) return "there are none";
  name = name.substr(0, kLongestQuote);
  const auto distance = [name](absl::string_view other) {
    const size_t edits = EditDistance(name, other);
    // "exp" for "exponential", "t" for "student_t".
    const bool abbreviates = (name.size() >= 3 && absl::StartsWithIgnoreCase(other, name)) ||
                             absl::EndsWithIgnoreCase(other, absl::StrCat("_", name));
    return abbreviates ? std::min<size_t>(edits, 1) : edits;
  };
  const absl::string_view nearest = *std::min_element(
      known.begin(), known.end(), [&](auto a, auto b) { return distance(a) < distance(b); });
  if (distance(nearest) <= (name.size() + 2) / 3 && name.size() + nearest.size() > 2) {
    return absl::StrCat("did you mean '", nearest, "'?");
  }
  if (known.size() > kMostNamesListed) return absl::StrCat("the nearest is '", nearest, "'");
  return absl::StrCat("expected one of ", absl::StrJoin(known, ", "));
}

}  // namespace headwater::core
