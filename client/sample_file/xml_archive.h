// The XML parts of a zip archive, read as a stream and within a bound.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

struct zip;

namespace headwater::sample_file {

// In all the parts that are read, together.
inline constexpr size_t kMaxUnpackedBytes = size_t{512} << 20;

// Names have no namespace prefix.
struct XmlTag {
  absl::string_view Attribute(absl::string_view wanted) const;  // Empty if absent.

  absl::string_view name;
  const char** attributes = nullptr;
};

struct XmlVisitor {
  std::function<absl::Status(const XmlTag&)> open = nullptr;
  // With the text since the tag before.
  std::function<absl::Status(absl::string_view name, absl::string_view text)> close = nullptr;
};

class XmlArchive {
 public:
  // `bytes` must outlive the archive. `source` names it in refusals.
  static absl::StatusOr<XmlArchive> Open(absl::string_view bytes, const std::string& source);

  bool Has(const std::string& part) const;
  absl::Status Visit(const std::string& part, const XmlVisitor& visitor,
                     size_t most_bytes = kMaxUnpackedBytes);

 private:
  std::shared_ptr<zip> archive_;
  std::string source_;
  size_t unpacked_ = 0;
};

}  // namespace headwater::sample_file
