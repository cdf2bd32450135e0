#include "server/access/socket_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <filesystem>
#include <system_error>
#include <thread>

#include "absl/strings/str_cat.h"
#include "core/base/status.h"

namespace headwater::server {
namespace {

// Servers take turns in a folder, since a socket that is bound and not yet listening looks stale. A
// lock that cannot be had within a second is no server's, and is passed over.
class FolderLock {
 public:
  explicit FolderLock(const std::filesystem::path& file)
      : folder_(open(file.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
    for (int tries = 100; tries > 0; --tries) {
      if (flock(folder_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
  }
  FolderLock(const FolderLock&) = delete;
  ~FolderLock() {
    if (folder_ >= 0) close(folder_);
  }

 private:
  const int folder_;
};

absl::Status SocketFileError(absl::string_view context, int error) {
  return absl::UnavailableError(absl::StrCat(context, std::generic_category().message(error)));
}

// 0, or an errno.
int TryToConnect(const sockaddr_un& address) {
  const int caller = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (caller < 0) return errno;
  const int error =
      connect(caller, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 ? 0 : errno;
  close(caller);
  return error;
}

absl::Status RemoveIfStale(const sockaddr_un& address) {
  struct stat found = {};
  if (lstat(address.sun_path, &found) != 0) return absl::OkStatus();
  if (!S_ISSOCK(found.st_mode)) return absl::UnavailableError("a file that is no socket is there");
  const int error = TryToConnect(address);
  // EAGAIN is a full queue.
  if (error == 0 || error == EAGAIN) return absl::UnavailableError("the socket is in use");
  if (error != ECONNREFUSED) return SocketFileError("the socket there may be in use: ", error);
  if (unlink(address.sun_path) == 0) return absl::OkStatus();
  return SocketFileError("the stale socket there cannot be removed: ", errno);
}

}  // namespace

absl::StatusOr<std::unique_ptr<SocketFile>> SocketFile::Listen(int descriptor,
                                                               const std::string& path) {
  sockaddr_un address{.sun_family = AF_UNIX};
  if (path.size() >= sizeof address.sun_path) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the path may have ", sizeof address.sun_path - 1, " bytes at most; got ", path.size()));
  }
  path.copy(address.sun_path, path.size());
  const FolderLock lock(path);
  HW_RETURN_IF_ERROR(RemoveIfStale(address));
  if (bind(descriptor, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 ||
      listen(descriptor, SOMAXCONN) != 0) {
    if (errno == ENOENT) return absl::UnavailableError("its folder does not exist");
    return SocketFileError("", errno);
  }
  return std::unique_ptr<SocketFile>(new SocketFile(path));
}

SocketFile::SocketFile(std::string path) : path_(std::move(path)) { lstat(path_.c_str(), &made_); }

SocketFile::~SocketFile() {
  const FolderLock lock(path_);
  // No other file can have the same number while the socket is open.
  struct stat found = {};
  if (lstat(path_.c_str(), &found) == 0 && found.st_dev == made_.st_dev &&
      found.st_ino == made_.st_ino) {
    unlink(path_.c_str());
  }
}

}  // namespace headwater::server
