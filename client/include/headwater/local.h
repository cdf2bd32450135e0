// Draws in this process, with the bits that a server would send. Link headwater::local.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "headwater/client.h"

namespace headwater {

struct LocalOptions {
  // Paths of files from `headwater export`, whose seeds and claims then hold here.
  std::vector<std::string> exports = {};
  // Whether a checkout of any other seed takes the defaults. By default it does so only when there
  // are no exports, so that a mistyped ID is NOT_FOUND.
  std::optional<bool> implicit_seeds = {};
  // As in ClientOptions.
  std::function<void(const std::string&)> on_warning = {};
};

// A client with no server and no ledger. Nothing tests its values, it sees no other process's
// claims, and cursors and Health are UNIMPLEMENTED. It works across fork(); its readers do not.
absl::StatusOr<Client> ConnectLocal(const LocalOptions& options = {});

}  // namespace headwater
