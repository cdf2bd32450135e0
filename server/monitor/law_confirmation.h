// Decides a suspicion of a law. The caller chose the law, and could fit one to any window of a
// stream, so it is tested on uniforms from a seed that nobody could foresee.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/laws/law.h"
#include "core/statistics/battery.h"
#include "server/monitor/window.h"

namespace headwater::server {

struct TestedWindow {
  Window window;
  std::vector<statistics::Result> results = {};
};

// A seed value of 128 bits from the system's entropy.
std::string RandomSeedValue();

// Tests `law`, which `suspected` names, in stages of up to 2^20 variates. Returns the first stage
// with a `p_bound` of at most `threshold`, or else the last. It has no results if the law cannot be
// judged fairly.
TestedWindow ConfirmLaw(core::LawPtr law, const Window& suspected, const std::string& seed_value,
                        double threshold);

}  // namespace headwater::server
