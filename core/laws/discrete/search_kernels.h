// The searches of step_index.h and count_block.h on Highway.
#pragma once

#include <cstdint>
#include <span>

namespace headwater::core {

class StepIndex;
struct CountBlock;

// `origin + index.Find(u)` for each uniform.
void FindSteps(const StepIndex& index, std::span<const double> uniforms, int64_t origin,
               int64_t* out);

// Replaces the number of each uniform's block with that block's quantile.
void FindInBlocks(const CountBlock* blocks, std::span<const double> uniforms, int64_t* out);

}  // namespace headwater::core
