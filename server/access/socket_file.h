#pragma once

#include <sys/stat.h>

#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace headwater::server {

// The file by which a listening Unix socket is reached. It must end before the socket is closed.
class SocketFile {
 public:
  // Makes `descriptor` listen at `path`, with the permissions that the umask leaves. Replaces a
  // socket file on which nobody listens, and no other file. An error gives only the reason.
  static absl::StatusOr<std::unique_ptr<SocketFile>> Listen(int descriptor,
                                                            const std::string& path);

  SocketFile(const SocketFile&) = delete;
  // Removes the file, unless another has taken its place.
  ~SocketFile();

 private:
  explicit SocketFile(std::string path);

  const std::string path_;
  struct stat made_ = {};
};

}  // namespace headwater::server
