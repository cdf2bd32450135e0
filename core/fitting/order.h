#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/fitting/data.h"

namespace headwater::fitting {

// Warnings that the values, in this order, are not independent draws from one law. They rest on
// ranks, so no law is assumed.
std::vector<std::string> OrderWarnings(std::span<const double> values, const Data& data);

}  // namespace headwater::fitting
