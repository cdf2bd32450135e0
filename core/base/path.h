#pragma once

namespace headwater::core {

// Which implementation computes a value. Both give the same bits: the scalar one is the readable
// definition, and the server recomputes samples with it to catch a faulty machine.
enum class Path { kVector, kScalar };

}  // namespace headwater::core
