#include "core/engines/binary/entries.h"
#include "core/spec/lookup.h"

namespace headwater::core {

std::vector<EngineEntry> BinaryEngines() {
  return JoinFamilies<EngineEntry>({{gf2::Xoshiro256ppEntry()},
                                    gf2::TwisterEntries(),
                                    {gf2::SfmtEntry()},
                                    gf2::WellEntries(),
                                    gf2::CombinedTauswortheEntries(),
                                    {gf2::TauswortheEntry()}});
}

}  // namespace headwater::core
