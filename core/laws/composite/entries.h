#pragma once

#include "core/laws/catalogue.h"

namespace headwater::core {

LawEntry EmpiricalEntry();
LawEntry MixtureEntry();
LawEntry SumEntry();

}  // namespace headwater::core
