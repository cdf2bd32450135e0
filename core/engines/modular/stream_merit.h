// The spectral test across streams, which judges a distance between them (L'Ecuyer, Simard, Chen
// and Kelton 2002).
#pragma once

#include <functional>
#include <vector>

#include "core/engines/steps.h"

namespace headwater::core {

// The value that many steps on, as the weights of the state's k words.
using WeightsAfter = std::function<std::vector<Steps>(const Steps& steps)>;

// The worst nu as a percentage of the best possible, over one value from each of 2 to k + 5 streams
// (8 at most), and two successive values from each of 2 and 3.
int StreamMerit(const Steps& modulus, const Steps& distance, const WeightsAfter& weights);

}  // namespace headwater::core
