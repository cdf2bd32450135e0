#include "proto/mapping/seed_record.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "core/base/text.h"
#include "proto/mapping/names.h"

namespace headwater::mapping {
namespace {

constexpr size_t kMaxDescriptionBytes = 4096;

std::vector<std::pair<const char*, std::string>> SettingsOf(const v1::Seed& seed) {
  const v1::SeedDefinition& definition = seed.definition();
  return {{"engine", definition.engine()},
          {"like", definition.like()},
          {"state", absl::StrJoin(definition.state(), ",")},
          {"value", definition.value()},
          {"spacing", definition.spacing()},
          {"on_failure", seed.on_failure() == v1::FAILURE_POLICY_BLOCK ? "block" : "flag"}};
}

}  // namespace

absl::Status CheckDescription(absl::string_view description) {
  if (description.size() <= kMaxDescriptionBytes) return absl::OkStatus();
  return core::Invalid("description", "must be at most ", kMaxDescriptionBytes, " bytes; got ",
                       description.size());
}

absl::StatusOr<v1::Seed> SeedRecord(const core::Seed& seed, v1::FailurePolicy on_failure,
                                    const std::string& description) {
  HW_RETURN_IF_ERROR(CheckDescription(description));
  if (!v1::FailurePolicy_IsValid(on_failure)) {
    return core::Invalid("on_failure", "must be flag or block; got ", static_cast<int>(on_failure));
  }
  v1::Seed record;
  record.set_id(seed.id());
  *record.mutable_definition() = ToMessage(seed.definition());
  record.set_on_failure(on_failure == v1::FAILURE_POLICY_BLOCK ? on_failure
                                                               : v1::FAILURE_POLICY_FLAG);
  record.set_description(description);
  record.set_fingerprint(seed.Fingerprint());
  return record;
}

v1::CreateSeedResponse CreatedSeed(const core::Seed& seed, const v1::Seed& held, bool created,
                                   const std::string& description) {
  v1::CreateSeedResponse response;
  *response.mutable_seed() = held;
  response.set_created(created);
  for (const std::string& warning : seed.Warnings()) response.add_warnings(warning);
  if (!description.empty() && description != held.description()) {
    response.add_warnings("the seed was already there, and keeps the description that it had");
  }
  return response;
}

absl::Status CheckSameSettings(const v1::Seed& held, const v1::Seed& wanted) {
  const auto ours = SettingsOf(held);
  const auto theirs = SettingsOf(wanted);
  const auto [our, their] = std::mismatch(ours.begin(), ours.end(), theirs.begin());
  if (our == ours.end()) return absl::OkStatus();
  const auto shown = [](const std::string& setting) {
    return setting.empty() ? "none" : core::Quoted(setting);
  };
  return absl::AlreadyExistsError(absl::StrCat(our->first, ": seed '", held.id(),
                                               "' already exists with ", our->first, " ",
                                               shown(our->second), ", not ", shown(their->second),
                                               "; a seed never changes, so use a new ID"));
}

}  // namespace headwater::mapping
