// What the catalogues of engines and of laws have in common.
#pragma once

#include <initializer_list>
#include <span>
#include <vector>

#include "core/base/status.h"
#include "core/base/text.h"

namespace headwater::core {

template <typename Entry>
std::vector<Entry> JoinFamilies(std::initializer_list<std::vector<Entry>> families) {
  std::vector<Entry> entries;
  for (const auto& family : families) entries.insert(entries.end(), family.begin(), family.end());
  return entries;
}

template <typename Entry>
absl::StatusOr<const Entry*> LookUp(absl::string_view field, absl::string_view name,
                                    std::span<const Entry> entries) {
  for (const Entry& entry : entries) {
    if (entry.name == name) return &entry;
  }
  std::vector<absl::string_view> names;
  for (const Entry& entry : entries) names.push_back(entry.name);
  return Invalid(field, "unknown name ", Quoted(name), "; ", Suggestion(name, names),
                 " (see `headwater list ", field, "s`)");
}

}  // namespace headwater::core
