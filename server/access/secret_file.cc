#include "server/access/secret_file.h"

#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "core/base/status.h"

namespace headwater::server {

absl::StatusOr<std::string> ReadSecretFile(absl::string_view flag, const std::string& path) {
  constexpr size_t kLargest = size_t{1} << 20;
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  std::string text(kLargest + 1, '\0');
  if (file != nullptr) text.resize(std::fread(text.data(), 1, text.size(), file.get()));
  if (file == nullptr || std::ferror(file.get()) != 0) {
    return core::Invalid(flag, "cannot read the file: ", std::generic_category().message(errno));
  }
  if (text.size() > kLargest) return core::Invalid(flag, "the file must be at most 1 MiB");
  return text;
}

}  // namespace headwater::server
