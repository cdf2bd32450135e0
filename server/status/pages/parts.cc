#include "server/status/pages/parts.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/time/time.h"
#include "core/base/status.h"

namespace headwater::server {
namespace {

// A browser would break a line within 1e-300.
Html WithWholeNumbers(absl::string_view text) {
  Html html;
  const char* space = "";
  for (const absl::string_view word : absl::StrSplit(text, ' ')) {
    const bool number =
        word.size() < 16 && absl::StrContains(word, "e-") && absl::ascii_isdigit(word[0]);
    html += std::exchange(space, " ") + (number ? Classed("span", "whole", word) : Html(word));
  }
  return html;
}

}  // namespace

Html Link(const Html& text, const char* page, const Query& query, const char* anchor) {
  std::string target = absl::StrFormat("./%s", page);
  char joiner = '?';
  for (const auto& [name, value] : query) {
    if (value.empty()) continue;
    absl::StrAppendFormat(&target, "%c%s=", std::exchange(joiner, '&'), name);
    for (const char c : value) {
      const bool plain = absl::ascii_isalnum(c) || absl::StrContains("-._/", c);
      target += plain ? std::string(1, c) : absl::StrFormat("%%%02X", static_cast<uint8_t>(c));
    }
  }
  if (*anchor != '\0') absl::StrAppend(&target, "#", anchor);
  return Element("a", text, {{"href", target}});
}

Html SeedLink(const std::string& id) { return Link(id, "seed", {{"id", id}}); }

Html StreamLink(const std::string& name) { return Link(name, "stream", {{"name", name}}); }

Html Pager(const char* page, Query query, bool is_first, const Query& next, const char* anchor) {
  Html links;
  if (!is_first) links += Link("← First page", page, query, anchor);
  if (!next.empty() && !next.front().second.empty()) {
    query.insert(query.end(), next.begin(), next.end());
    links += Link("Next page →", page, query, anchor);
  }
  return links.empty() ? links : Classed("p", "links", links);
}

bool IsNameCharacter(char c) { return c == '/' || core::CheckName("", {&c, 1}).ok(); }

absl::Status CheckStartOfName(const char* parameter, const std::string& text) {
  if (text.size() > 2 * core::kMaxNameLength + 1) return core::Invalid(parameter, "is too long");
  if (std::ranges::all_of(text, IsNameCharacter)) return absl::OkStatus();
  return core::Invalid(parameter, "names have only A-Z a-z 0-9 . _ = - and one /");
}

Html Heading(const Html& text, const char* anchor) { return Element("h2", text, {{"id", anchor}}); }

Html Remark(const Html& text) { return Classed("p", "soft", text); }

Html NextStep(absl::string_view text) {
  return text.empty() ? Html() : Element("p", Element("b", "What to do.") + " " + WithCode(text));
}

Html OrReason(const absl::StatusOr<Html>& section) {
  if (section.ok()) return *section;
  return Element(
      "p", plots::Badge("doubtful", "not shown") + " " + WithCode(section.status().message()));
}

Html StatusBadge(const v1::StreamHealth& health) {
  switch (health.status()) {
    case v1::HEALTH_STATUS_HEALTHY:
      return plots::Badge("good", "healthy");
    case v1::HEALTH_STATUS_SUSPECT:
      return plots::Badge("doubtful", "suspect");
    case v1::HEALTH_STATUS_FAILED:
      return plots::Badge("bad", health.blocked() ? "failed, blocked" : "failed");
    default:
      return plots::Badge("neutral", "untested");
  }
}

Html GradeBadge(const core::Seed& seed) {
  return seed.entry().grade == core::Grade::kWeak ? " " + plots::Badge("doubtful", "weak engine")
                                                  : Html();
}

Html WithCode(absl::string_view text) {
  Html html;
  bool code = false;
  for (const absl::string_view part : absl::StrSplit(text, '`')) {
    html += std::exchange(code, !code) ? Element("code", part) : WithWholeNumbers(part);
  }
  return html;
}

std::string Abridged(const std::string& text) {
  size_t length = 100;
  if (text.size() <= length) return text;
  while (length > 0 && (text[length] & 0xC0) == 0x80) --length;  // Not within a UTF-8 character.
  return text.substr(0, length) + "…";
}

std::string Counted(uint64_t count, const char* thing) {
  return absl::StrCat(Grouped(count), " ", thing, count == 1 ? "" : "s");
}

std::string Share(uint64_t part, uint64_t whole) {
  if (part >= whole) return "100%";
  const double share = static_cast<double>(part) / static_cast<double>(whole);
  return part != 0 && share < 1e-4 ? "under 0.01%"
                                   : absl::StrFormat("%.3g%%", std::min(100 * share, 99.9));
}

std::string Place(uint64_t substream, uint64_t position) {
  return absl::StrCat("substream ", substream, ", position ", position);
}

Html Moment(const google::protobuf::Timestamp& time) {
  return Classed(
      "span", "whole",
      absl::FormatTime("%F %T UTC", absl::FromUnixSeconds(time.seconds()), absl::UTCTimeZone()));
}

}  // namespace headwater::server
