#include <utility>

#include "core/engines/modular/algebra.h"

namespace headwater::core {

std::vector<ModularEntry> PcgEntries();
std::vector<ModularEntry> Mrg32k3aEntries();
std::vector<ModularEntry> LcgEntries();
std::vector<ModularEntry> MrgEntries();
std::vector<ModularEntry> FibonacciEntries();
std::vector<ModularEntry> KnuthEntries();
std::vector<ModularEntry> CombinedEntries();
std::vector<ModularEntry> ClassicCombinationEntries();
std::vector<ModularEntry> Ran2Entries();

std::vector<ModularEntry> ModularEntries() {
  std::vector<ModularEntry> all;
  for (const auto entries :
       {PcgEntries, Mrg32k3aEntries, LcgEntries, MrgEntries, FibonacciEntries, KnuthEntries,
        CombinedEntries, ClassicCombinationEntries, Ran2Entries}) {
    for (ModularEntry& entry : entries()) all.push_back(std::move(entry));
  }
  return all;
}

absl::StatusOr<std::optional<Algebra>> AlgebraOf(const Spec& engine, const Seeding& seeding) {
  HW_ASSIGN_OR_RETURN(const Arguments arguments, BindEngine(engine));
  HW_ASSIGN_OR_RETURN(const EngineEntry* entry, FindEngine(engine.name));
  for (const ModularEntry& modular : ModularEntries()) {
    if (modular.listing.name == entry->name && modular.algebra) {
      return modular.algebra(arguments, seeding);
    }
  }
  return std::nullopt;
}

std::vector<EngineEntry> ModularEngines() {
  std::vector<EngineEntry> listings;
  for (ModularEntry& entry : ModularEntries()) listings.push_back(std::move(entry.listing));
  return listings;
}

}  // namespace headwater::core
