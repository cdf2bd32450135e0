#pragma once

#include <cstdint>
#include <memory>

#include "core/engines/modular/output.h"
#include "core/engines/modular/recurrence.h"

namespace headwater::core {

// The values after x, by the quickest loop for the kind of modulus. `lcg` has order 1.
std::unique_ptr<Generator> StartLcg(const Recurrence& lcg, uint64_t x,
                                    const ResidueUniform& uniform, Path path);

}  // namespace headwater::core
