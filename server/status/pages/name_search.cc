#include "server/status/pages/name_search.h"

#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "core/base/status.h"

namespace headwater::server {
namespace {

// The least spelling of `start` that sorts after `name`. Capitals sort before small letters.
std::optional<std::string> SpellingAfter(absl::string_view start, absl::string_view name) {
  std::optional<std::string> least;
  for (size_t i = 0; i < start.size(); ++i) {
    const char here = i < name.size() ? name[i] : '\0';
    const char capital = absl::ascii_toupper(start[i]);
    const char small = absl::ascii_tolower(start[i]);
    if (small > here) {
      least = absl::StrCat(name.substr(0, i), std::string(1, capital > here ? capital : small),
                           absl::AsciiStrToUpper(start.substr(i + 1)));
    }
    if (here != capital && here != small) break;
  }
  return least;
}

// Sorts before `text`, and after every name that does.
std::string JustBefore(std::string text) {
  --text.back();
  return text + "~";
}

}  // namespace

absl::StatusOr<FoundNames> FindNames(absl::string_view start, std::string after, uint32_t limit,
                                     NamesAfter read) {
  FoundNames found;
  for (int reads = 0; reads < kMostSearchReads; ++reads) {
    if (!absl::StartsWithIgnoreCase(after, start)) {
      const std::optional<std::string> spelling = SpellingAfter(start, after);
      if (!spelling) return found;
      after = JustBefore(*spelling);
    }
    HW_ASSIGN_OR_RETURN(const std::vector<std::string> names, read(after, limit + 1));
    for (const std::string& name : names) {
      if (!absl::StartsWithIgnoreCase(name, start)) continue;
      if (found.names.size() == limit) {
        found.resume_after = found.names.back();
        return found;
      }
      found.names.push_back(name);
    }
    if (names.size() <= limit) return found;
    after = names.back();
  }
  found.resume_after = std::move(after);
  return found;
}

}  // namespace headwater::server
