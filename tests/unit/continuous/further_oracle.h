// Oracles for the laws of extremes, Johnson's and Pearson's, the noncentral ones and others.
#pragma once

#include "tests/unit/continuous/oracle.h"

namespace headwater::core {

// As OracleOf.
Oracle FurtherOracleOf(const std::string& name, const std::vector<double>& parameters);

}  // namespace headwater::core
