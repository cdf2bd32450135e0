#include "client/cli/marks_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "absl/cleanup/cleanup.h"
#include "core/base/status.h"

namespace headwater::cli {

absl::Status MarksFile::Load(const Client& client) {
  if (access(Folder().c_str(), W_OK) != 0) return Failure("write beside");
  return TakeNews(client);
}

absl::Status MarksFile::Store(const Client& client) {
  if (client.SaveMarks() == known_) return absl::OkStatus();
  // The file itself is replaced, so the lock is on its folder.
  const int folder = open(Folder().c_str(), O_RDONLY | O_CLOEXEC);
  if (folder < 0) return Failure("lock");
  const absl::Cleanup unlock = [folder] { close(folder); };
  if (flock(folder, LOCK_EX) != 0) return Failure("lock");
  HW_RETURN_IF_ERROR(TakeNews(client));
  known_ = client.SaveMarks();
  return Replace(known_);
}

absl::Status MarksFile::TakeNews(const Client& client) {
  std::error_code error;
  if (!std::filesystem::exists(path_, error)) return absl::OkStatus();
  if (!std::filesystem::is_regular_file(path_, error)) {
    return core::Invalid("--marks", path_, " must be a file");
  }
  const std::ifstream file(path_);
  if (!file) return Failure("read");
  std::ostringstream text;
  text << file.rdbuf();
  if (text.str() == known_) return absl::OkStatus();
  known_ = text.str();
  return known_.empty() ? absl::OkStatus() : client.RestoreMarks(known_);
}

absl::Status MarksFile::Replace(const std::string& text) const {
  const std::string draft = path_ + "-draft";
  const int file = open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (file < 0) return Failure("write");
  const absl::Cleanup closer = [file] { close(file); };
  errno = ENOSPC;  // A short write sets none.
  const bool whole = write(file, text.data(), text.size()) == std::ssize(text) &&
                     fsync(file) == 0 && rename(draft.c_str(), path_.c_str()) == 0;
  return whole ? absl::OkStatus() : Failure("write");
}

std::string MarksFile::Folder() const { return std::filesystem::path(path_).parent_path() / "."; }

absl::Status MarksFile::Failure(absl::string_view action) const {
  return core::Invalid("--marks", "cannot ", action, " ", path_, ": ",
                       std::generic_category().message(errno));
}

}  // namespace headwater::cli
