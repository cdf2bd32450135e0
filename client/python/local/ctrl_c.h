#pragma once

#include "absl/functional/function_ref.h"

namespace headwater::python {

// Runs work of core's, which needs no GIL, and abandons it at a SIGINT if this is the main thread.
// The caller then lets Python's handler run, and tries again if that returns.
void RunUntilCtrlC(absl::FunctionRef<void()> work);

}  // namespace headwater::python
