#include "client/cli/seed_options.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "client/cli/spec_argument.h"
#include "core/base/status.h"
#include "core/base/utf8.h"
#include "proto/mapping/export_file.h"

namespace headwater::cli {

void SeedOptions::AddTo(Command& command) {
  command.Option("--engine", engine,
                 "A spec from `headwater list engines`; philox4x32 unless --like implies another");
  AddStartTo(command, "An integer; derived from the ID if not given");
}

void SeedOptions::AddStartTo(Command& command, const std::string& seed_help) {
  command.Option("--seed", value, seed_help)
      .Option("--state,--x0", state, "The engine's exact state, A,B,..., in place of --seed")
      .Option("--like", like, "Whose seeding to follow: reference, r, numpy, python or none")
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
  // A seed value may be negative or very long, so only such forms as 1e6 and 2^32 are read here.
  const absl::StatusOr<uint64_t> short_form = ParseUnrounded("--seed", value);
  const bool spelt_out = !short_form.ok() || value.find_first_of("eE^") == std::string::npos ||
                         value.find_first_of("xX") != std::string::npos;
  definition.set_value(spelt_out ? value : absl::StrCat(*short_form));
  definition.set_like(like == "none" ? "" : like);
  definition.set_spacing(spacing);
  if (state.empty()) return definition;
  for (const absl::string_view word : absl::StrSplit(state, ',')) {
    HW_ASSIGN_OR_RETURN(const uint64_t number,
                        ParseWhole("--state", absl::StripAsciiWhitespace(word)));
    definition.add_state(number);
  }
  return definition;
}

absl::Status CheckUtf8(absl::string_view flag, const std::string& text) {
  if (IsUtf8(text)) return absl::OkStatus();
  return core::Invalid(flag, "must be UTF-8 text");
}

}  // namespace headwater::cli
