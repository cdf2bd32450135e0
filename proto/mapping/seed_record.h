// The rules for a seed's record, which a server's ledger and an in-process one share.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "core/streams/seed.h"
#include "headwater/v1/seed_service.pb.h"

namespace headwater::mapping {

absl::Status CheckDescription(absl::string_view description);

// The record of a new seed, with its settings in canonical form.
absl::StatusOr<v1::Seed> SeedRecord(const core::Seed& seed, v1::FailurePolicy on_failure,
                                    const std::string& description);

// The reply to whoever asked for the seed with this description, given what the ledger now holds.
v1::CreateSeedResponse CreatedSeed(const core::Seed& seed, const v1::Seed& held, bool created,
                                   const std::string& description);

// ALREADY_EXISTS, naming the first setting that differs.
absl::Status CheckSameSettings(const v1::Seed& held, const v1::Seed& wanted);

}  // namespace headwater::mapping
