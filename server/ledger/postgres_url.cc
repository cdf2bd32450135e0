#include "server/ledger/postgres_url.h"

#include <libpq-fe.h>

#include <map>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "core/base/status.h"

namespace headwater::server::sql {
namespace {

absl::Status MalformedUrl() {
  return core::Invalid("store",
                       "a URL must be postgresql://USER:PASSWORD@HOST:PORT/DATABASE?KEY=VALUE, "
                       "with any @ / ? & = % or space inside a part percent-encoded (this one is "
                       "not shown, as it may hold a password)");
}

}  // namespace

bool LooksLikeUrl(absl::string_view store) {
  const std::string text = absl::AsciiStrToLower(store);
  const std::string unspaced = absl::StrReplaceAll(text, {{" ", ""}, {"\t", ""}});
  for (const char* sign : {"://", "postgres:", "postgresql:", "password=", "host=", "dbname="}) {
    if (absl::StrContains(unspaced, sign)) return true;
  }
  return text.find('@', text.find(':')) != std::string::npos;
}

absl::StatusOr<PostgresUrl> PostgresUrl::Parse(const std::string& url) {
  if (!absl::StartsWith(url, "postgresql://") && !absl::StartsWith(url, "postgres://")) {
    return MalformedUrl();
  }
  // libpq would take the rest of a password with a bare @ or / for a host or a database.
  const size_t at = url.rfind('@');
  if (at != std::string::npos && url.find_first_of("@/?", url.find("//") + 2) != at) {
    return MalformedUrl();
  }
  const std::unique_ptr<PQconninfoOption, void (*)(PQconninfoOption*)> options(
      PQconninfoParse(url.c_str(), nullptr), PQconninfoFree);
  if (options == nullptr) return MalformedUrl();
  std::map<std::string, std::string> parts;
  for (const PQconninfoOption* option = options.get(); option->keyword != nullptr; ++option) {
    if (option->val != nullptr) parts[option->keyword] = option->val;
  }
  // With the host left out, the password stands where the port should. With the ? or an & left
  // out, it is part of another value.
  const std::string& port = parts["port"];
  if (port.find_first_not_of("0123456789,") != std::string::npos) return MalformedUrl();
  PostgresUrl parsed;
  for (const auto& [key, value] : parts) {
    if (absl::EndsWith(key, "password")) {
      if (!value.empty()) parsed.passwords_.push_back(value);
    } else if (absl::StrContains(absl::AsciiStrToLower(value), "password=")) {
      return MalformedUrl();
    }
  }
  parsed.text_ = url;
  parsed.location_ = parsed.Scrubbed(absl::StrCat(
      "postgresql://", parts["host"], port.empty() ? "" : ":", port, "/", parts["dbname"]));
  return parsed;
}

std::string PostgresUrl::Scrubbed(absl::string_view message) const {
  std::string text(message);
  for (const std::string& password : passwords_) absl::StrReplaceAll({{password, "***"}}, &text);
  absl::StrReplaceAll({{"\n", " "}, {"\t", " "}}, &text);
  absl::RemoveExtraAsciiWhitespace(&text);
  return text;
}

}  // namespace headwater::server::sql
