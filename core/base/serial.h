#pragma once

#include <cstdint>

namespace headwater::core {

// A number that this process has not given before. Unlike an address, it can stand for an object in
// a cache that outlives the object.
uint64_t NewSerial();

}  // namespace headwater::core
