#include "core/base/sha256.h"

#include <openssl/sha.h>

namespace headwater::core {

Sha256Digest Sha256(absl::string_view bytes) {
  Sha256Digest digest{};
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), digest.data());
  return digest;
}

uint64_t Sha256Word(absl::string_view bytes) {
  const Sha256Digest digest = Sha256(bytes);
  uint64_t word = 0;
  for (size_t i = 0; i < sizeof word; ++i) word = word << 8 | digest[i];
  return word;
}

}  // namespace headwater::core
