#pragma once

#include <string>

#include "absl/status/status.h"
#include "headwater/client.h"

namespace headwater::cli {

// Carries a client's marks from one run of the program to the next. Runs may share it.
class MarksFile {
 public:
  explicit MarksFile(std::string path) : path_(std::move(path)) {}

  // A file that is not there has no marks. Its folder must let it be made.
  absl::Status Load(const Client& client);
  absl::Status Store(const Client& client);

 private:
  absl::Status TakeNews(const Client& client);
  absl::Status Replace(const std::string& text) const;
  std::string Folder() const;
  absl::Status Failure(absl::string_view action) const;

  const std::string path_;
  std::string known_;  // The file's text as it was last read or written.
};

}  // namespace headwater::cli
