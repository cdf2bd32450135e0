#pragma once

#include "client/cli/command.h"

namespace headwater::cli {

// Adds `holds` and `release` to the command `cursor`.
void DefineHoldCommands(Command& cursor);

}  // namespace headwater::cli
