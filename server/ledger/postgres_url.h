// A PostgreSQL URL is a secret. Nothing here repeats one, even a mistyped one.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace headwater::server::sql {

// Whether `store` was meant for a database server, so that it must not be shown as a file's name.
bool LooksLikeUrl(absl::string_view store);

class PostgresUrl {
 public:
  static absl::StatusOr<PostgresUrl> Parse(const std::string& url);

  // For libpq alone.
  const std::string& secret_text() const { return text_; }
  // Host, port and database.
  const std::string& location() const { return location_; }
  // A message from libpq, on one line and without passwords.
  std::string Scrubbed(absl::string_view message) const;

 private:
  std::string text_;
  std::string location_;
  std::vector<std::string> passwords_;
};

}  // namespace headwater::server::sql
