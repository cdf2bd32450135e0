#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "server/status/pages.h"

namespace headwater::server {

using plots::Html;

Html Link(const Html& text, const char* page, const Query& query) {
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
  return plots::Element("a", text, {{"href", target}});
}

Html Breadcrumbs(const std::string& seed_id) {
  const Html home = Link("Headwater", "");
  return seed_id.empty() ? home : home + " / " + Link(seed_id, "seed", {{"id", seed_id}});
}

Html StatusBadges(const v1::StreamHealth& health) {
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

std::string Abridged(const std::string& text) {
  size_t length = 100;
  if (text.size() <= length) return text;
  while (length > 0 && (text[length] & 0xC0) == 0x80) --length;  // Not within a UTF-8 character.
  return text.substr(0, length) + "…";
}

std::string Coverage(uint64_t tested, const v1::StreamHealth& health) {
  if (health.served_values() == 0) return "–";
  // A deep window may reach beyond what was served.
  if (tested >= health.served_values()) return "100%";
  const double share = static_cast<double>(tested) / static_cast<double>(health.served_values());
  return absl::StrFormat("%.3g%%", std::min(100 * share, 99.9));
}

}  // namespace headwater::server
