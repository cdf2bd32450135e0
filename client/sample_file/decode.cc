#include "client/sample_file/decode.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace headwater::sample_file {
namespace {

constexpr size_t kSniffedBytes = 4096;
constexpr char kDosEndOfFile = '\x1A';

// Empty unless the bytes show a Unicode encoding other than UTF-8.
std::string WideEncoding(absl::string_view bytes) {
  if (absl::StartsWith(bytes, {"\xFF\xFE\0\0", 4})) return "UTF-32LE";
  if (absl::StartsWith(bytes, {"\0\0\xFE\xFF", 4})) return "UTF-32BE";
  if (absl::StartsWith(bytes, "\xFF\xFE")) return "UTF-16LE";
  if (absl::StartsWith(bytes, "\xFE\xFF")) return "UTF-16BE";
  // With no mark, a file of numbers is still mostly ASCII beside zero bytes.
  const size_t units = std::min(bytes.size(), kSniffedBytes) / 2;
  for (const size_t low : {0, 1}) {
    size_t ascii = 0;
    for (size_t unit = 0; unit < units; ++unit) {
      const char c = bytes[2 * unit + low];
      ascii += bytes[2 * unit + 1 - low] == 0 && (absl::ascii_isprint(c) || absl::ascii_isspace(c));
    }
    if (4 * ascii > 3 * units) return low == 0 ? "UTF-16LE" : "UTF-16BE";
  }
  return "";
}

absl::StatusOr<std::string> ToUtf8(std::string& bytes, const std::string& encoding,
                                   const std::string& source) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    return core::Invalid("encoding", "must be a name that `iconv --list` shows; got ",
                         core::Quoted(encoding));
  }
  std::string text;
  std::array<char, 1 << 16> block{};
  char* in = bytes.data();
  size_t in_left = bytes.size();
  bool valid = true;
  while (in_left > 0 && valid) {
    char* out = block.data();
    size_t out_left = block.size();
    valid = iconv(converter, &in, &in_left, &out, &out_left) != SIZE_MAX || errno == E2BIG;
    text.append(block.data(), out);
  }
  iconv_close(converter);
  if (valid) return text;
  return core::Invalid(absl::StrCat(source, ", line ", std::ranges::count(text, '\n') + 1),
                       "is not valid ", encoding, ", or is cut short; name the right --encoding");
}

struct PlainForm {
  absl::string_view from;
  absl::string_view to;
};

// A no-break space groups thousands, so between digits it becomes "_", which splits no cell.
constexpr absl::string_view kGroupingBlank = "_";
constexpr std::array<PlainForm, 12> kPlainForms = {{{"\uFEFF", ""},
                                                    {"\u200B", ""},
                                                    {"\u200E", ""},
                                                    {"\u200F", ""},
                                                    {"\u00A0", kGroupingBlank},
                                                    {"\u202F", kGroupingBlank},
                                                    {"\u2009", kGroupingBlank},
                                                    {"\u3000", " "},
                                                    {"\u2212", "-"},
                                                    {"\u2013", "-"},
                                                    {"\u2019", "'"},
                                                    {"\u2028", "\n"}}};

// In place, since no form is longer than what it replaces.
void MakePlain(std::string& text, bool verbatim) {
  size_t out = 0;
  for (size_t in = absl::StartsWith(text, "\uFEFF") ? 3 : 0; in < text.size();) {
    const absl::string_view rest = absl::string_view(text).substr(in);
    if (rest[0] == '\r') {
      in += absl::StartsWith(rest, "\r\r\n") ? 3 : absl::StartsWith(rest, "\r\n") ? 2 : 1;
      text[out++] = '\n';
      continue;
    }
    const auto* form = verbatim || absl::ascii_isascii(rest[0])
                           ? kPlainForms.end()
                           : std::ranges::find_if(kPlainForms, [&](const PlainForm& candidate) {
                               return absl::StartsWith(rest, candidate.from);
                             });
    if (form != kPlainForms.end()) {
      in += form->from.size();
      const bool amid_digits =
          out > 0 && absl::ascii_isdigit(text[out - 1]) && absl::ascii_isdigit(text[in]);
      if (!form->to.empty()) {
        text[out++] = form->to == kGroupingBlank && !amid_digits ? ' ' : form->to.front();
      }
    } else if (!verbatim && rest.size() > 2 && absl::StartsWith(rest, "\xEF\xBC") &&
               rest[2] >= '\x8B' && rest[2] <= '\x99') {
      text[out++] = static_cast<char>('+' + (rest[2] - '\x8B'));  // Full-width "+" to "9".
      in += 3;
    } else {
      text[out++] = text[in++];
    }
  }
  text.resize(out);
  while (!text.empty() && (text.back() == kDosEndOfFile || absl::ascii_isspace(text.back()))) {
    text.pop_back();
  }
  text += '\n';
}

}  // namespace

bool LooksLikeText(absl::string_view bytes) {
  const absl::string_view start = bytes.substr(0, kSniffedBytes);
  const auto controls = static_cast<size_t>(std::ranges::count_if(start, [](char c) {
    return absl::ascii_iscntrl(c) && !absl::ascii_isspace(c) && c != kDosEndOfFile;
  }));
  // A few are damage, to be reported with their line.
  return 50 * controls <= start.size() || !WideEncoding(bytes).empty();
}

absl::StatusOr<std::string> DecodeText(std::string bytes, const std::string& encoding,
                                       bool verbatim, Sample& sample) {
  const std::string known = encoding.empty() ? WideEncoding(bytes) : encoding;
  if (!known.empty()) {
    HW_ASSIGN_OR_RETURN(bytes, ToUtf8(bytes, known, sample.source));
  } else if (!std::ranges::all_of(bytes, absl::ascii_isascii) &&
             !ToUtf8(bytes, "UTF-8", sample.source).ok()) {
    // Digits are the same in every code page, so only headings depend on this choice.
    absl::StatusOr<std::string> western = ToUtf8(bytes, "CP1252", sample.source);
    if (!western.ok()) western = ToUtf8(bytes, "ISO-8859-1", sample.source);
    HW_ASSIGN_OR_RETURN(bytes, std::move(western));
    sample.notes.emplace_back(
        "not UTF-8, so read as Windows-1252; if the headings look wrong, give --encoding");
  }
  MakePlain(bytes, verbatim);
  return bytes;
}

}  // namespace headwater::sample_file
