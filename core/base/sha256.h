#pragma once

#include <array>
#include <cstdint>

#include "absl/strings/string_view.h"

namespace headwater::core {

using Sha256Digest = std::array<uint8_t, 32>;

Sha256Digest Sha256(absl::string_view bytes);

// The first eight bytes of the digest, most significant first.
uint64_t Sha256Word(absl::string_view bytes);

}  // namespace headwater::core
