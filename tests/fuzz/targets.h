// The parsers and checks that face users' input, each with what must hold of whatever it accepts.
#pragma once

#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "core/streams/seed.h"

namespace headwater::fuzz {

struct Target {
  absl::string_view name;
  // What is wrong with the handling of this input; empty if nothing.
  std::string (*check)(absl::string_view input);
  // Valid inputs to start from.
  std::vector<std::string> (*examples)();
};

const std::vector<Target>& Targets();

const core::Seed& DefaultSeed();
std::string CheckRows(absl::string_view text);
std::vector<std::string> RowsExamples();

}  // namespace headwater::fuzz
