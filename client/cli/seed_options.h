// The options that define a seed, for every command that takes one.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "client/cli/command.h"
#include "headwater/v1/seed_service.pb.h"

namespace headwater::cli {

struct SeedOptions {
  void AddTo(Command& command);
  // All but --engine.
  void AddStartTo(Command& command, const std::string& seed_help);
  bool empty() const;
  // `from` is the command's --from, if it has one, which excludes these.
  absl::StatusOr<v1::SeedDefinition> Read(const std::string& from = "") const;

  std::string engine;
  std::string value;
  std::string state;
  std::string like;
  std::string spacing;
};

// So that a message can carry it.
absl::Status CheckUtf8(absl::string_view flag, const std::string& text);

}  // namespace headwater::cli
