// Philox4x32-10, the default engine.
#include "core/engines/catalogue.h"
#include "core/engines/counter/block_engine.h"
#include "core/engines/counter/philox4x32_kernel.h"

namespace headwater::core {

EngineEntry Philox4x32Entry() {
  return {.name = "philox4x32",
          .family = "Modern",
          .summary = "Counter-based, ten rounds (Salmon et al. 2011). The default",
          .period = "2^129 positions a key",
          .state = "key words k0,k1, then optionally counter words c0,c1,c2,c3; each below 2^32",
          .spacing = "a key for each stream; 2^64 blocks between substreams",
          .likes = {Like::kReference},
          .make = [](const Arguments& /*none*/, const Seeding& seeding) {
            return BlockEngine<philox4x32::Cipher>::Make("philox4x32", seeding);
          }};
}

}  // namespace headwater::core
