// The export file: a SeedExport message as JSON.
#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/streams/seed.h"
#include "headwater/v1/seed_service.pb.h"

namespace headwater::mapping {

inline constexpr absl::string_view kExportFormat = "headwater-seed-export";
inline constexpr uint32_t kExportVersion = 1;
inline constexpr size_t kMaxExportFileBytes = size_t{1} << 30;

// INVALID_ARGUMENT unless a recorded definition gives the fingerprint recorded with it.
absl::StatusOr<core::Seed> RebuildSeed(const v1::Seed& record);

// Checks an export's format and version, and that it has a seed.
absl::Status CheckExportHeader(const v1::SeedExport& first_part);

// Checks the header. Unknown fields are refused, so that nothing is dropped unseen.
absl::StatusOr<v1::SeedExport> ReadExport(absl::string_view json);

// The same from a file or a pipe; "-" is standard input. `field` names it if it cannot be read.
absl::StatusOr<v1::SeedExport> ReadExportFile(absl::string_view field, const std::string& path);

// One JSON text, with a line for each record.
absl::StatusOr<std::string> WriteExport(const v1::SeedExport& whole);

}  // namespace headwater::mapping
