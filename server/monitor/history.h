#pragma once

#include "server/monitor/law_confirmation.h"
#include "server/monitor/watch.h"

namespace headwater::server {

// Adds a window to a stream's history and to the counts of what has been tested. The caller then
// updates the watch.
void Record(WatchTable& watches, Watch& watch, const TestedWindow& tested)
    ABSL_EXCLUSIVE_LOCKS_REQUIRED(watch.mutex);

}  // namespace headwater::server
