#include "client/cli/value_writer.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <numeric>
#include <utility>

#include "client/cli/output.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace headwater::cli {
namespace {

// Format 1.0 of numpy.lib.format, which pads the header to a multiple of 64 bytes.
std::string NpyHeader(const v1::DrawResponse& header, uint64_t variates) {
  constexpr std::array kTypes = {"", "<f8", "<f4", "<i8", "<u8"};
  constexpr size_t kPrefixBytes = 10;
  std::string fields = absl::StrCat("{'descr': '", kTypes.at(header.dtype()),
                                    "', 'fortran_order': False, 'shape': (", variates, ",");
  for (const uint32_t extent : header.shape()) absl::StrAppend(&fields, " ", extent, ",");
  fields += "), }";
  fields.append(63 - (kPrefixBytes + fields.size()) % 64, ' ').push_back('\n');
  return std::string("\x93NUMPY\x01\x00", 8) + static_cast<char>(fields.size() % 256) +
         static_cast<char>(fields.size() / 256) + fields;
}

size_t WidthOf(const v1::DrawResponse& header) {
  return std::accumulate(header.shape().begin(), header.shape().end(), size_t{1},
                         std::multiplies());
}

std::string CsvHeadings(const v1::DrawResponse& header) {
  if (header.shape().empty()) return "value\n";
  std::string line;
  for (uint64_t column = 1; column <= WidthOf(header); ++column) {
    absl::StrAppend(&line, column == 1 ? "x" : ",x", column);
  }
  return line + "\n";
}

}  // namespace

absl::StatusOr<ValueFormat> ParseValueFormat(absl::string_view name) {
  constexpr std::array<absl::string_view, 5> kNames = {"text", "csv", "json", "npy", "raw"};
  const auto* found = std::ranges::find(kNames, name);
  if (found != kNames.end()) return static_cast<ValueFormat>(found - kNames.begin());
  return core::Invalid("format", "must be one of text, csv, json, npy, raw; got ",
                       core::Quoted(name));
}

absl::Status ValueWriter::Write(const DrawPart& part) {
  if (written_ == 0) {
    // The usual 64 KiB would wake the pipe's reader sixteen times a part. Failure is harmless.
    fcntl(STDOUT_FILENO, F_SETPIPE_SZ, 1 << 20);
    HW_RETURN_IF_ERROR(Print(Opening(part.header)));
  }
  if (format_ == ValueFormat::kNpy || format_ == ValueFormat::kRaw) {
    written_ += part.header.count();
    for (const std::span<const std::byte> piece : part.bytes) {
      HW_RETURN_IF_ERROR(Print({reinterpret_cast<const char*>(piece.data()), piece.size()}));
    }
    return absl::OkStatus();
  }
  switch (part.header.dtype()) {
    case v1::DATA_TYPE_FLOAT32:
      return WriteText<float>(part);
    case v1::DATA_TYPE_INT64:
      return WriteText<int64_t>(part);
    case v1::DATA_TYPE_UINT64:
      return WriteText<uint64_t>(part);
    default:
      return WriteText<double>(part);
  }
}

std::string ValueWriter::Opening(const v1::DrawResponse& header) const {
  if (format_ == ValueFormat::kNpy) return NpyHeader(header, variates_);
  if (format_ == ValueFormat::kCsv) return CsvHeadings(header);
  if (format_ == ValueFormat::kJson) return variates_ == 0 ? "[]\n" : "[\n";
  return "";
}

template <typename T>
absl::Status ValueWriter::WriteText(const DrawPart& part) {
  constexpr size_t kLongestValue = 32;  // With the punctuation around it.
  constexpr size_t kPrintedBytes = size_t{1} << 20;
  const size_t width = WidthOf(part.header);
  const bool json = format_ == ValueFormat::kJson;
  const bool brackets = json && !part.header.shape().empty();
  text_.resize(kPrintedBytes + kLongestValue);
  char* end = text_.data();
  const auto flush = [&] {
    return Print(
        {text_.data(), static_cast<size_t>(std::exchange(end, text_.data()) - text_.data())});
  };

  size_t column = 0;
  std::array<std::byte, sizeof(T)> value = {};  // It may lie across two pieces.
  size_t held = 0;
  for (std::span<const std::byte> piece : part.bytes) {
    while (!piece.empty()) {
      const size_t taken = std::min(piece.size(), value.size() - held);
      std::copy_n(piece.begin(), taken, value.begin() + held);
      piece = piece.subspan(taken);
      held = (held + taken) % value.size();
      if (held != 0) break;
      if (brackets && column == 0) *end++ = '[';
      if (column != 0) *end++ = format_ == ValueFormat::kText ? ' ' : ',';
      const auto number = std::bit_cast<T>(value);
      // JSON has no infinity, but its readers take a number that is too large as one.
      end = json && std::isinf(number)
                ? std::copy_n("1e999", 5, end)
                : std::to_chars(end, text_.data() + text_.size(), number).ptr;
      if (++column == width) {
        column = 0;
        if (brackets) *end++ = ']';
        const bool last = ++written_ == variates_;
        if (json) end = last ? std::copy_n("\n]", 2, end) : std::copy_n(",", 1, end);
        *end++ = '\n';
      }
      if (end >= text_.data() + kPrintedBytes) HW_RETURN_IF_ERROR(flush());
    }
  }
  return flush();
}

}  // namespace headwater::cli
