#pragma once

#include <optional>

namespace headwater::server {

// For the end of the server's --help.
inline constexpr const char* kLedgerCommandsHelp =
    "In place of serving, headwater-server takes one of these commands, each with its own --help:\n"
    "  backup FILE, restore FILE, mark-restored, downgrade";

// The status to exit with, or nothing if the arguments name no such command.
std::optional<int> RunLedgerCommand(int argc, char** argv);

}  // namespace headwater::server
