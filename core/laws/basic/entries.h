#pragma once

#include "core/laws/catalogue.h"

namespace headwater::core {

LawEntry BitsEntry();
LawEntry Uint64Entry();
LawEntry UniformEntry();
LawEntry IntegersEntry();

}  // namespace headwater::core
