#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/sample_file/formats.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/spec/spec.h"

namespace headwater::sample_file {
namespace {

constexpr std::array<std::pair<absl::string_view, std::string Options::*>, 8> kFileOptions = {
    {{"column", &Options::column},
     {"sheet", &Options::sheet},
     {"format", &Options::format},
     {"encoding", &Options::encoding},
     {"delimiter", &Options::delimiter},
     {"decimal", &Options::decimal},
     {"skip-lines", &Options::skip},
     {"count", &Options::count}}};

// Up to the comma or bracket that ends the argument. A name may have brackets, as in "a (1).csv",
// and within double quotes anything.
size_t ReferenceLength(absl::string_view text) {
  int depth = 0;
  bool quoted = false;
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"') quoted = !quoted;
    if (quoted) continue;
    if (depth == 0 && (text[at] == ',' || text[at] == ')')) return at;
    depth += (text[at] == '(') - (text[at] == ')');
  }
  return text.size();
}

// The name of the argument that `before` leads up to.
absl::string_view ArgumentName(absl::string_view before) {
  before = absl::StripTrailingAsciiWhitespace(before);
  if (!absl::ConsumeSuffix(&before, "=")) return "";
  return absl::StripAsciiWhitespace(before.substr(before.find_last_of("(,") + 1));
}

void AppendList(const Sample& sample, std::string& spec) {
  for (size_t index = 0; index < sample.values.size(); ++index) {
    const double value = sample.values[index];
    spec += index == 0 ? '[' : ',';
    if (const auto exact = sample.large_integers.find(index);
        exact != sample.large_integers.end()) {
      spec += exact->second;
    } else if (value == std::trunc(value) && std::abs(value) < 0x1p53) {
      absl::StrAppend(&spec, static_cast<int64_t>(value));
    } else {
      spec += core::Shortest(value);
    }
  }
  spec += ']';
}

}  // namespace

absl::StatusOr<Sample> ReadReference(absl::string_view argument, absl::string_view reference,
                                     Request request, std::vector<std::string>* notes) {
  const std::vector<std::string> parts =
      absl::StrSplit(absl::StrReplaceAll(absl::StripAsciiWhitespace(reference), {{"\"", ""}}), ';');
  std::string path = parts[0];
  Options& options = request.options;
  if (argument == "directions" || argument == "covariance") options.column = "all";
  std::error_code absent;
  if (const size_t colon = path.rfind(':');
      colon != std::string::npos && !std::filesystem::exists(path, absent)) {
    options.column = path.substr(colon + 1);
    path.resize(colon);
  }
  if (path.empty()) return core::Invalid(argument, "@ must be followed by the path of a file");
  for (size_t part = 1; part < parts.size(); ++part) {
    const std::pair<absl::string_view, absl::string_view> setting =
        absl::StrSplit(parts[part], absl::MaxSplits('=', 1));
    const auto* known = std::ranges::find_if(
        kFileOptions, [&](const auto& option) { return option.first == setting.first; });
    if (known == kFileOptions.end()) {
      return core::Invalid(argument,
                           "a file's options are column, sheet, format, encoding, delimiter, ",
                           "decimal, skip-lines and count; got ", core::Quoted(parts[part]));
    }
    options.*known->second = std::string(setting.second);
  }
  absl::StatusOr<Sample> sample = ReadSample(path, request);
  if (sample.ok()) {
    for (const std::string& note : sample->notes) {
      if (notes != nullptr)
        notes->push_back(absl::StrCat(path == "-" ? sample->source : path, ": ", note));
    }
    return sample;
  }
  const absl::string_view reason = sample.status().message();
  return core::Invalid(argument, reason,
                       absl::StrContains(reason, " --")
                           ? " (in a spec, write @FILE:COLUMN or @FILE;option=value)"
                           : "");
}

std::string FileReference(const std::string& path, const Options& options) {
  std::string reference = path;
  for (const auto& [name, option] : kFileOptions) {
    if (!(options.*option).empty()) absl::StrAppend(&reference, ";", name, "=", options.*option);
  }
  const char* quote = reference.find_first_of(",()") == std::string::npos ? "" : "\"";
  return absl::StrCat("@", quote, reference, quote);
}

absl::StatusOr<std::string> ExpandFiles(absl::string_view spec, std::vector<std::string>* notes) {
  std::string expanded;
  size_t numbers = 0;
  for (size_t at = spec.find('@'); at != absl::string_view::npos; at = spec.find('@')) {
    const absl::string_view argument = ArgumentName(spec.substr(0, at));
    if (argument.empty()) {
      return core::Invalid("spec",
                           "@FILE must be a whole argument, as in discrete(weights=@w.csv)");
    }
    absl::StrAppend(&expanded, spec.substr(0, at));
    spec.remove_prefix(at + 1);
    const size_t length = ReferenceLength(spec);
    HW_ASSIGN_OR_RETURN(const Sample sample,
                        ReadReference(argument, spec.substr(0, length), {}, notes));
    spec.remove_prefix(length);
    numbers += sample.values.size();
    if (numbers > core::kMaxSpecNumbers) {
      return core::Invalid(argument, "a spec holds up to ", core::kMaxSpecNumbers, " numbers; ",
                           sample.source, " brings it to ", numbers);
    }
    AppendList(sample, expanded);
  }
  absl::StrAppend(&expanded, spec);
  return expanded;
}

}  // namespace headwater::sample_file
