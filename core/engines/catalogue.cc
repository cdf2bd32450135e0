#include "core/engines/catalogue.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "core/base/float_environment.h"
#include "core/spec/lookup.h"

namespace headwater::core {
namespace {

absl::Status CheckEngineTakes(const EngineEntry& entry, const Seeding& seeding) {
  if (seeding.like != Like::kHeadwater && std::ranges::count(entry.likes, seeding.like) == 0) {
    std::vector<absl::string_view> others;
    for (const EngineEntry& other : Engines()) {
      if (std::ranges::count(other.likes, seeding.like) != 0) others.push_back(other.name);
    }
    return Invalid("like", entry.name, " has no convention '", Name(seeding.like),
                   "'; the engines that have it are ", absl::StrJoin(others, ", "));
  }
  if (seeding.spacing.kind != Spacing::Kind::kDefault && !entry.takes_spacing) {
    return Invalid("spacing", "must be left out, since the spacing of ", entry.name,
                   " is fixed: ", entry.spacing);
  }
  return absl::OkStatus();
}

}  // namespace

std::span<const EngineEntry> Engines() {
  static const auto* const kEntries = new std::vector<EngineEntry>(
      JoinFamilies({CounterEngines(), ModularEngines(), BinaryEngines(), QuasiRandomEngines()}));
  return *kEntries;
}

absl::StatusOr<const EngineEntry*> FindEngine(absl::string_view name) {
  return LookUp("engine", name, Engines());
}

absl::StatusOr<Arguments> BindEngine(const Spec& spec) {
  HW_ASSIGN_OR_RETURN(const EngineEntry* entry, FindEngine(spec.name));
  return Arguments::Bind(spec, entry->parameters, &CanonicalEngine);
}

absl::StatusOr<Spec> CanonicalEngine(const Spec& spec) {
  HW_ASSIGN_OR_RETURN(const Arguments arguments, BindEngine(spec));
  return arguments.Canonical();
}

absl::StatusOr<EnginePtr> MakeEngine(const Spec& spec, const Seeding& seeding) {
  const FloatEnvironment environment;
  HW_ASSIGN_OR_RETURN(const Arguments arguments, BindEngine(spec));
  const EngineEntry& entry = **FindEngine(spec.name);
  HW_RETURN_IF_ERROR(CheckEngineTakes(entry, seeding));
  return entry.make(arguments, seeding);
}

}  // namespace headwater::core
