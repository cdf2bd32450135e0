#pragma once

#include <random>
#include <string>

namespace headwater::fuzz {

// One small change. Most put an awkward number in place of one in the text, since faults in
// numerical code hide behind input that is well formed.
std::string Mutate(std::string input, std::mt19937_64& random);

}  // namespace headwater::fuzz
