#include "proto/mapping/export_file.h"

#include <google/protobuf/util/json_util.h>
#include <google/protobuf/util/time_util.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "proto/mapping/json.h"
#include "proto/mapping/names.h"

namespace headwater::mapping {
namespace {

namespace json_util = google::protobuf::util;

std::string ExportedJson(const google::protobuf::Message& record) {
  return FullJson(record, /*indented=*/false);
}

// Claims and cursors come by the million, and protobuf's printer takes 20 times as long as these.
// Names need no escaping.
std::string ExportedJson(const v1::Claim& claim) {
  return absl::StrCat(
      R"({"stream":")", claim.stream(), R"(","worker":")", claim.worker(), R"(","substream":")",
      claim.substream(), claim.displaced() ? R"(","displaced":true)" : R"(","displaced":false)",
      R"(,"create_time":")", json_util::TimeUtil::ToString(claim.create_time()), R"("})");
}

std::string ExportedJson(const v1::Cursor& cursor) {
  return absl::StrCat(R"({"stream":")", cursor.stream(), R"(","substream":")", cursor.substream(),
                      R"(","position":")", cursor.position(), R"(","exhausted":)",
                      cursor.exhausted() ? "true" : "false",
                      cursor.has_hold() ? R"(,"hold":)" + ExportedJson(cursor.hold()) : "", "}");
}

absl::Status ParseExportJson(absl::string_view json, bool lenient, v1::SeedExport& whole) {
  json_util::JsonParseOptions options;
  options.ignore_unknown_fields = lenient;
  const auto parsed = json_util::JsonStringToMessage({json.data(), json.size()}, &whole, options);
  if (parsed.ok()) return absl::OkStatus();
  const std::string reason(parsed.message());
  return core::Invalid(
      "file", "is not a whole Headwater export: ",
      absl::CHexEscape(reason.substr(0, std::min<size_t>(reason.find('\n'), 200))));
}

}  // namespace

absl::StatusOr<core::Seed> RebuildSeed(const v1::Seed& record) {
  const core::SeedDefinition definition = FromMessage(record.definition());
  HW_ASSIGN_OR_RETURN(core::Seed seed, core::Seed::Make(record.id(), definition));
  if (seed.Fingerprint() != record.fingerprint()) {
    return core::Invalid("seed.fingerprint", "is ", core::Quoted(record.fingerprint()),
                         ", but the definition of '", record.id(), "' gives '", seed.Fingerprint(),
                         "'; one of them has been changed");
  }
  return seed;
}

absl::Status CheckExportHeader(const v1::SeedExport& first_part) {
  if (first_part.format() != kExportFormat) {
    return core::Invalid("format", "must be '", kExportFormat, "'; got ",
                         core::Quoted(first_part.format()));
  }
  if (first_part.version() > kExportVersion) {
    return absl::FailedPreconditionError(
        absl::StrCat("version: the export has version ", first_part.version(),
                     ", which is newer than this release's ", kExportVersion));
  }
  if (first_part.version() == 0) return core::Invalid("version", "must be ", kExportVersion);
  return first_part.has_seed() ? absl::OkStatus() : core::Invalid("seed", "is missing");
}

absl::StatusOr<v1::SeedExport> ReadExport(absl::string_view json) {
  if (json.size() > kMaxExportFileBytes) return core::Invalid("file", "must be at most 1 GiB");
  absl::ConsumePrefix(&json, "\xEF\xBB\xBF");
  v1::SeedExport whole;
  const absl::Status parsed = ParseExportJson(json, /*lenient=*/false, whole);
  // A field may be unknown because the file is of another kind or version, which says more.
  if (parsed.ok() || ParseExportJson(json, /*lenient=*/true, whole).ok()) {
    HW_RETURN_IF_ERROR(CheckExportHeader(whole));
  }
  HW_RETURN_IF_ERROR(parsed);
  return whole;
}

absl::StatusOr<v1::SeedExport> ReadExportFile(absl::string_view field, const std::string& path) {
  std::error_code unsized;
  if (std::filesystem::file_size(path, unsized) > kMaxExportFileBytes && !unsized) {
    return core::Invalid(field, "must name a file of at most 1 GiB; got ", core::Quoted(path));
  }
  const std::unique_ptr<FILE, int (*)(FILE*)> opened(
      path == "-" ? nullptr : std::fopen(path.c_str(), "rb"), std::fclose);
  FILE* const file = path == "-" ? stdin : opened.get();
  std::string json;
  std::array<char, 16384> block = {};
  // A little past the largest export, so that a longer pipe is refused and not cut.
  while (file != nullptr && json.size() <= kMaxExportFileBytes) {
    const size_t size = std::fread(block.data(), 1, block.size(), file);
    if (size == 0) break;
    json.append(block.data(), size);
  }
  if (file == nullptr || std::ferror(file) != 0) {
    const std::string cause = std::generic_category().message(errno);
    return core::Invalid(field, "cannot read ", core::Quoted(path), ": ", cause);
  }
  return ReadExport(json);
}

absl::StatusOr<std::string> WriteExport(const v1::SeedExport& whole) {
  HW_RETURN_IF_ERROR(CheckExportHeader(whole));
  const std::string seed = FullJson(whole.seed(), /*indented=*/true);
  std::string text = absl::StrCat(
      "{\n \"format\": \"", whole.format(), "\",\n \"version\": ", whole.version(),
      ",\n \"seed\": ", absl::StrReplaceAll(absl::StripAsciiWhitespace(seed), {{"\n", "\n "}}));
  bool sound = !seed.empty();
  const auto add = [&](absl::string_view name, const auto& records) {
    absl::StrAppend(&text, ",\n \"", name, "\": [");
    absl::string_view before = "\n  ";
    for (const auto& record : records) {
      const std::string json = ExportedJson(record);
      sound = sound && !json.empty();
      absl::StrAppend(&text, std::exchange(before, ",\n  "), json);
    }
    text += records.empty() ? "]" : "\n ]";
  };
  add("streams", whole.streams());
  add("claims", whole.claims());
  add("cursors", whole.cursors());
  add("verdicts", whole.verdicts());
  if (!sound) return absl::InternalError("export: a record has no JSON form");
  text += "\n}\n";
  return text;
}

}  // namespace headwater::mapping
