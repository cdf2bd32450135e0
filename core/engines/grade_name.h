#pragma once

#include <array>
#include <cstddef>

#include "core/engines/catalogue.h"

namespace headwater::core {

inline const char* GradeName(Grade grade) {
  constexpr std::array kNames = {"strong", "fair", "weak", "quasi-random"};
  return kNames[static_cast<size_t>(grade)];
}

}  // namespace headwater::core
