#include "client/cli/spec_argument.h"

#include <vector>

#include "client/cli/output.h"
#include "client/sample_file/sample_file.h"

namespace headwater::cli {

absl::StatusOr<std::string> ReadSpecArgument(absl::string_view text) {
  std::vector<std::string> notes;
  absl::StatusOr<std::string> spec = sample_file::ExpandFiles(text, &notes);
  for (const std::string& note : notes) Warn(note);
  return spec;
}

}  // namespace headwater::cli
