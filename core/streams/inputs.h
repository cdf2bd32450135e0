// Turns an engine's output into the kind of input that a law takes.
#pragma once

#include <cstdint>
#include <span>

#include "core/engines/engine.h"
#include "core/laws/law.h"

namespace headwater::core {

// Uniforms as `input` defines them, mirrored if antithetic.
void ReadUniforms(const EngineTraits& traits, Generator& generator, Input input, bool antithetic,
                  std::span<double> out);

// Full words. The raw integers are the digits of a number, lowest first, and a word is that number
// modulo 2^64. Each takes PositionsPerWord positions.
void ReadWords(const EngineTraits& traits, Generator& generator, std::span<uint64_t> out);

}  // namespace headwater::core
