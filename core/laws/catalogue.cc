#include "core/laws/catalogue.h"

#include "core/base/float_environment.h"
#include "core/spec/lookup.h"

namespace headwater::core {

std::span<const LawEntry> Laws() {
  static const auto* const kEntries = new std::vector<LawEntry>(
      JoinFamilies({BasicLaws(), ContinuousLaws(), DiscreteLaws(), CompositeLaws(), VectorLaws()}));
  return *kEntries;
}

absl::StatusOr<const LawEntry*> FindLaw(absl::string_view name) {
  return LookUp("distribution", name, Laws());
}

absl::StatusOr<Arguments> BindLaw(const Spec& spec) {
  HW_ASSIGN_OR_RETURN(const LawEntry* entry, FindLaw(spec.name));
  return Arguments::Bind(spec, entry->parameters, &CanonicalLaw);
}

absl::StatusOr<Spec> CanonicalLaw(const Spec& spec) {
  HW_ASSIGN_OR_RETURN(const Arguments arguments, BindLaw(spec));
  return arguments.Canonical();
}

absl::StatusOr<LawPtr> MakeLaw(const Spec& spec) {
  const FloatEnvironment environment;
  HW_ASSIGN_OR_RETURN(const Arguments arguments, BindLaw(spec));
  return (*FindLaw(spec.name))->make(arguments);
}

absl::StatusOr<LawPtr> MakeLaw(absl::string_view spec_text) {
  HW_ASSIGN_OR_RETURN(const Spec spec, ParseSpec("distribution", spec_text));
  return MakeLaw(spec);
}

}  // namespace headwater::core
