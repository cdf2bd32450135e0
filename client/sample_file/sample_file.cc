#include "client/sample_file/sample_file.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <system_error>

#include "absl/strings/match.h"
#include "client/sample_file/decode.h"
#include "client/sample_file/formats.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/spec/spec.h"

namespace headwater::sample_file {
namespace {

absl::StatusOr<size_t> ParseAmount(absl::string_view field, const std::string& text, size_t least,
                                   size_t most) {
  const absl::StatusOr<core::Number> number = core::ParseNumber(field, text);
  if (number.ok() && number->real >= static_cast<double>(least) &&
      number->real <= static_cast<double>(most) &&
      static_cast<double>(static_cast<size_t>(number->real)) == number->real) {
    return static_cast<size_t>(number->real);
  }
  return core::Invalid(field, "must be a whole number from ", least, " to ", most, "; got ",
                       core::Quoted(text));
}

// A file or a pipe, read only as far as it is needed.
class ByteSource {
 public:
  absl::Status Open(const std::string& path, const std::string& name) {
    name_ = name;
    if (path == "-") return absl::OkStatus();
    owned_.reset(std::fopen(path.c_str(), "rb"));
    std::error_code unknown;
    const uintmax_t size = std::filesystem::file_size(path, unknown);
    if (!unknown) size_ = size;
    return owned_ != nullptr ? absl::OkStatus() : Failure();
  }

  // Reads on until there are `limit` bytes, and says whether that is short of the end.
  absl::StatusOr<bool> Extend(std::string& bytes, size_t limit) {
    std::FILE* file = owned_ != nullptr ? owned_.get() : stdin;
    bytes.reserve(std::min(size_, limit) + 1);
    std::array<char, 1 << 16> block{};
    while (bytes.size() < limit && std::feof(file) == 0) {
      const size_t wanted = std::min(block.size(), limit - bytes.size());
      bytes.append(block.data(), std::fread(block.data(), 1, wanted, file));
      if (std::ferror(file) != 0) return Failure();
    }
    return std::ungetc(std::fgetc(file), file) != EOF;
  }

  size_t size() const { return size_; }

 private:
  absl::Status Failure() const {
    return core::Invalid(name_, "cannot be read: ", std::generic_category().message(errno));
  }

  std::unique_ptr<std::FILE, int (*)(std::FILE*)> owned_{nullptr, std::fclose};
  std::string name_;
  size_t size_ = 0;  // 0 if unknown.
};

absl::Status RefuseContainers(absl::string_view bytes, const std::string& source) {
  if (absl::StartsWith(bytes, "\xD0\xCF\x11\xE0")) {
    return core::Invalid(
        source, "is an .xls workbook, or has a password; save it as .xlsx with none, or as CSV");
  }
  if (absl::StartsWith(bytes, "\x1F\x8B\x08")) {
    return core::Invalid(source, "is compressed; pipe it in through zcat");
  }
  return absl::OkStatus();
}

bool IsWorkbook(absl::string_view bytes, const std::string& format) {
  return format == "xlsx" || (format.empty() && absl::StartsWith(bytes, "PK\x03\x04"));
}

absl::Status ReadAnyFormat(std::string bytes, const Request& request, Sample& sample) {
  const std::string& format = request.options.format;
  if (bytes.empty()) return core::Invalid(sample.source, "is empty");
  if (IsWorkbook(bytes, format)) {
    HW_ASSIGN_OR_RETURN(bytes, SheetAsText(bytes, request.options, sample));
    Request cells = request;
    cells.from_sheet = true;
    cells.options.encoding = "UTF-8";
    cells.options.delimiter = "tab";
    return ReadText(std::move(bytes), cells, sample);
  }
  if (!request.options.sheet.empty()) {
    return core::Invalid("sheet", sample.source, " is not an .xlsx workbook");
  }
  if (format == "npy" || (format.empty() && absl::StartsWith(bytes, kNpyMagic))) {
    return ReadNpy(bytes, request, sample);
  }
  if (format.empty()) HW_RETURN_IF_ERROR(RefuseContainers(bytes, sample.source));
  if (format == "text" || format == "csv" || format == "tsv" ||
      (format.empty() && (!request.options.encoding.empty() || LooksLikeText(bytes)))) {
    return ReadText(std::move(bytes), request, sample);
  }
  return ReadRaw(bytes, request, sample);
}

absl::StatusOr<Sample> ReadBytes(std::string bytes, const Request& request,
                                 const std::string& name) {
  Sample sample{.source = name};
  HW_RETURN_IF_ERROR(ReadAnyFormat(std::move(bytes), request, sample));
  if (sample.values.empty() && sample.words.empty())
    return core::Invalid(sample.source, "holds no numbers");
  return sample;
}

}  // namespace

absl::StatusOr<Sample> ReadSample(const std::string& path, Request request) {
  const Options& options = request.options;
  if (!options.skip.empty()) {
    HW_ASSIGN_OR_RETURN(request.skipped_lines, ParseAmount("skip-lines", options.skip, 0, 1 << 30));
  }
  if (!options.count.empty()) {
    HW_ASSIGN_OR_RETURN(request.most, ParseAmount("count", options.count, 1, kMaxValues));
  }
  const std::string name = path == "-" ? "standard input" : path;
  ByteSource source;
  HW_RETURN_IF_ERROR(source.Open(path, name));
  const absl::Status too_large = core::Invalid(name, "is over the limit of ", kMaxBytes >> 20,
                                               " MiB; read its start with --count");
  if (options.count.empty() && source.size() > kMaxBytes) return too_large;

  // With a count the input may be endless, so read twice as much each time until it is enough.
  std::string bytes;
  std::optional<absl::StatusOr<Sample>> before;
  for (size_t limit = options.count.empty() ? kMaxBytes : (request.most + (1 << 17)) * 8;;
       limit = std::min(2 * limit, kMaxBytes)) {
    HW_ASSIGN_OR_RETURN(const bool cut, source.Extend(bytes, limit));
    if (!cut) return ReadBytes(std::move(bytes), request, name);
    if (options.count.empty()) return too_large;
    // An archive's index is at its end.
    if (IsWorkbook(bytes, options.format) && limit < kMaxBytes) continue;
    absl::StatusOr<Sample> now = ReadBytes(bytes, request, name);
    if (now.ok() && now->lines.empty() && now->values.size() >= request.most) return now;
    // In text a cut can fall within a number, so a result counts once more input has left it the
    // same.
    if (before && now.status() == before->status() &&
        (!now.ok() || (now->values.size() >= request.most && now->values == (*before)->values))) {
      return now;
    }
    if (limit == kMaxBytes) return too_large;
    before = std::move(now);
  }
}

absl::Status TooManyValues(const Sample& sample) {
  return core::Invalid(sample.source, "has more than the limit of ", kMaxValues,
                       " values; read its start with --count");
}

std::string Sample::Where(size_t index) const {
  return index < lines.size() ? absl::StrCat(source, ", line ", lines[index])
                              : absl::StrCat(source, ", value ", index + 1);
}

absl::StatusOr<Sample> ReadColumn(const std::string& path, const Options& options) {
  return ReadSample(path, {.options = options});
}

absl::StatusOr<Sample> ReadRows(const std::string& path, const Options& options) {
  return ReadSample(path, {.options = options, .rows = true});
}

}  // namespace headwater::sample_file
