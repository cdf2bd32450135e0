#include "client/cli/seed_options.h"

#include <array>
#include <cstdio>
#include <memory>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "client/cli/spec_argument.h"
#include "core/base/status.h"
#include "core/base/utf8.h"
#include "proto/mapping/export_file.h"

namespace headwater::cli {

void SeedOptions::AddTo(Command& command) {
  command
      .Option("--engine", engine,
              "A spec from `headwater list engines`; philox4x32 unless --like implies another")
      .Option("--seed", value, "An integer; derived from the ID if not given")
      .Option("--state", state, "The engine's exact state, A,B,..., in place of --seed")
      .Option("--like", like, "Whose seeding to follow: reference, r, numpy or python")
      .Option("--spacing", spacing,
              "Steps between a short-period engine's streams, or none for one endless stream");
}

bool SeedOptions::empty() const {
  return engine.empty() && value.empty() && state.empty() && like.empty() && spacing.empty();
}

absl::StatusOr<v1::SeedDefinition> SeedOptions::Read(const std::string& from) const {
  if (!from.empty() && !empty()) {
    return core::Invalid("from", "holds the seed, so it cannot go with --engine, --seed, --state, ",
                         "--like or --spacing");
  }
  HW_RETURN_IF_ERROR(CheckUtf8("--engine", engine));
  HW_RETURN_IF_ERROR(CheckUtf8("--seed", value));
  HW_RETURN_IF_ERROR(CheckUtf8("--like", like));
  HW_RETURN_IF_ERROR(CheckUtf8("--spacing", spacing));
  v1::SeedDefinition definition;
  HW_ASSIGN_OR_RETURN(*definition.mutable_engine(), ReadSpecArgument(engine));
  definition.set_value(value);
  definition.set_like(like);
  definition.set_spacing(spacing);
  if (state.empty()) return definition;
  for (const absl::string_view word : absl::StrSplit(state, ',')) {
    HW_ASSIGN_OR_RETURN(const uint64_t number,
                        ParseWhole("--state", absl::StripAsciiWhitespace(word)));
    definition.add_state(number);
  }
  return definition;
}

// Reads a little past the largest export, so that a longer file is refused and not cut.
absl::StatusOr<v1::SeedExport> ReadExportFile(const std::string& path) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(
      path == "-" ? stdin : std::fopen(path.c_str(), "rb"), std::fclose);
  std::string json;
  std::array<char, 65536> block = {};
  while (file != nullptr && json.size() <= mapping::kMaxExportFileBytes) {
    const size_t size = std::fread(block.data(), 1, block.size(), file.get());
    if (size == 0) break;
    json.append(block.data(), size);
  }
  if (file == nullptr || std::ferror(file.get()) != 0) {
    return core::Invalid("file", "cannot read ", core::Quoted(path), ": ",
                         std::generic_category().message(errno));
  }
  return mapping::ReadExport(json);
}

absl::Status CheckUtf8(absl::string_view flag, const std::string& text) {
  if (IsUtf8(text)) return absl::OkStatus();
  return core::Invalid(flag, "must be UTF-8 text");
}

}  // namespace headwater::cli
