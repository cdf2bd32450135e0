// NumPy's .npy (numpy.lib.format, versions 1 to 3), and bare arrays.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "client/sample_file/counter.h"
#include "client/sample_file/formats.h"
#include "client/sample_file/npy_header.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/spec/spec.h"

namespace headwater::sample_file {
namespace {

struct Element {
  char kind = 'f';  // NumPy's f, i and u, and r for random bits to be scaled into (0, 1).
  size_t bytes = 8;
  bool big_endian = false;

  uint64_t Word(absl::string_view data, size_t index) const {
    uint64_t word = 0;
    for (size_t byte = 0; byte < bytes; ++byte) {
      const char next = data[index * bytes + (big_endian ? byte : bytes - 1 - byte)];
      word = word << 8 | static_cast<unsigned char>(next);
    }
    return word;
  }

  int64_t Signed(uint64_t word) const {
    const size_t spare = 64 - 8 * bytes;
    return static_cast<int64_t>(word << spare) >> spare;
  }

  double Value(uint64_t word) const {
    if (kind == 'i') return static_cast<double>(Signed(word));
    if (kind == 'u') return static_cast<double>(word);
    if (kind == 'r') {
      return bytes == 8 ? (static_cast<double>(word >> 12) + 0.5) * 0x1p-52
                        : (static_cast<double>(word) + 0.5) * 0x1p-32;
    }
    return bytes == 8 ? std::bit_cast<double>(word)
                      : std::bit_cast<float>(static_cast<uint32_t>(word));
  }
};

struct RawFormat {
  absl::string_view name;
  Element element;
};

constexpr std::array<RawFormat, 8> kRawFormats = {{{"float64", {'f', 8}},
                                                   {"float32", {'f', 4}},
                                                   {"int64", {'i', 8}},
                                                   {"int32", {'i', 4}},
                                                   {"uint64", {'u', 8}},
                                                   {"uint32", {'u', 4}},
                                                   {"bits64", {'r', 8}},
                                                   {"bits32", {'r', 4}}}};

// Takes `count` elements, the nth of which lies at `place(n)`.
template <typename Place>
absl::Status TakeElements(absl::string_view data, Element element, size_t count, Place place,
                          const Request& request, Sample& sample) {
  if (count > kMaxValues) return TooManyValues(sample);
  sample.float32 = element.kind == 'f' && element.bytes == 4;
  if (element.kind == 'r' && element.bytes == 4) sample.step = 0x1p-32;
  sample.values.reserve(count);
  for (size_t index = 0; index < count; ++index) {
    const uint64_t word = element.Word(data, place(index));
    const double value = element.Value(word);
    if (!std::isfinite(value)) {
      return core::Invalid(sample.Where(index), core::Shortest(value), " is not a finite number");
    }
    if (element.kind != 'f' && std::abs(value) >= 0x1p53 &&
        (request.every_row || index < core::kMaxSpecNumbers)) {
      sample.large_integers[index] =
          element.kind == 'i' ? absl::StrCat(element.Signed(word)) : absl::StrCat(word);
    }
    sample.values.push_back(value);
  }
  return absl::OkStatus();
}

// Read as the wrong type, bytes give absurd magnitudes. Empty unless one type alone makes sense.
absl::string_view RecogniseRaw(absl::string_view data) {
  constexpr size_t kFewestBytes = 128;
  constexpr size_t kProbedBytes = 1 << 15;
  if (data.size() < kFewestBytes) return "";
  const auto all_within = [&](Element element, size_t stride, double least, double most) {
    bool any = false;
    for (size_t index = 0; index < std::min(data.size(), kProbedBytes) / element.bytes;
         index += stride) {
      const double size = std::abs(element.Value(element.Word(data, index)));
      if (size != 0 && (size < least || size > most)) return false;
      any = any || size != 0;
    }
    return any && data.size() % element.bytes == 0;
  };
  if (all_within({'i', 8}, 1, 1, 0x1p31)) return "int64";
  // Pairs of float32 pass for float64, but the low halves of float64 do not pass for float32.
  if (all_within({'f', 4}, 1, 1e-12, 1e12) && all_within({'f', 4}, 2, 1e-12, 1e12))
    return "float32";
  return all_within({'f', 8}, 1, 1e-60, 1e30) ? "float64" : "";
}

// A column that moves in even steps beside others that do not, counted from 1; 0 if there is none.
size_t CounterColumn(const std::vector<double>& values, size_t width) {
  std::vector<size_t> counters;
  for (size_t first = 0; first < width; ++first) {
    std::vector<double> column;
    for (size_t at = first; at < values.size() && column.size() < 400; at += width)
      column.push_back(values[at]);
    if (IsCounter(column)) counters.push_back(first + 1);
  }
  return counters.empty() || counters.size() == width ? 0 : counters.front();
}

absl::StatusOr<Element> NpyElement(absl::string_view type, const Sample& sample) {
  if (type.size() == 3 && absl::StrContains("<>|=", type[0]) &&
      absl::StrContains("fiub", type[1]) &&
      absl::StrContains(type[1] == 'f' ? "48" : "1248", type[2])) {
    return Element{type[1] == 'b' ? 'u' : type[1], static_cast<size_t>(type[2] - '0'),
                   type[0] == '>'};
  }
  return core::Invalid(sample.source, "the array's dtype must be float64, float32 or an integer",
                       type == "?" ? "" : "; got " + core::Quoted(type));
}

}  // namespace

absl::Status ReadNpy(absl::string_view bytes, const Request& request, Sample& sample) {
  if (!absl::StartsWith(bytes, kNpyMagic) || bytes.size() < 12 || bytes[6] < 1 || bytes[6] > 3) {
    return core::Invalid(sample.source, "is not a .npy file of version 1, 2 or 3");
  }
  const Element length{'u', bytes[6] == 1 ? 2U : 4U};
  const size_t header_bytes = length.Word(bytes.substr(8), 0);
  bytes.remove_prefix(8 + length.bytes);
  if (header_bytes > bytes.size())
    return core::Invalid(sample.source, "is cut short in its header");
  const std::optional<NpyHeader> header = ParseNpyHeader(bytes.substr(0, header_bytes));
  if (!header) {
    return core::Invalid(sample.source,
                         "has a damaged header: it must give descr, fortran_order and shape");
  }
  const absl::string_view data = bytes.substr(header_bytes);
  HW_ASSIGN_OR_RETURN(const Element element, NpyElement(header->type, sample));

  const std::vector<size_t>& shape = header->shape;
  size_t total = 1;
  for (const size_t size : shape) {
    if (__builtin_mul_overflow(total, size, &total)) {
      return core::Invalid(sample.source, "has a damaged header: its shape is too large");
    }
  }
  if (total == 0) return absl::OkStatus();
  const size_t width = shape.empty() ? 1 : total / shape[0];
  const bool by_columns = header->by_columns;
  const size_t present = data.size() / element.bytes;
  const bool partly = request.most < present / width && !by_columns;
  if (!partly && (present != total || data.size() % element.bytes != 0)) {
    return core::Invalid(sample.source, "its header promises ", total, " values of ", element.bytes,
                         " bytes, but ", data.size(), " bytes follow");
  }
  const auto place = [&](size_t index) {
    if (!by_columns) return index;
    size_t reversed = 0;
    for (size_t axis = shape.size(); axis-- > 0; index /= shape[axis]) {
      reversed = reversed * shape[axis] + index % shape[axis];
    }
    return reversed;
  };

  const std::string& column = request.options.column;
  if (column.empty() || column == "all") {
    size_t count = std::min(total, request.most);
    if (request.rows) {
      sample.width = width;
      count = (count + width - 1) / width * width;
    } else if (width > 1) {
      sample.notes.push_back(absl::StrCat("read all ", width, " columns, row after row"));
    }
    HW_RETURN_IF_ERROR(TakeElements(data, element, count, place, request, sample));
    const size_t counter =
        column.empty() && !request.rows ? CounterColumn(sample.values, std::min(width, count)) : 0;
    if (counter == 0) return absl::OkStatus();
    return core::Invalid(sample.source, "is ambiguous: column ", counter, " of ", width,
                         " moves in even steps, as row numbers do; choose one with --column, or "
                         "read all with --column all");
  }
  size_t number = 0;
  if (!absl::SimpleAtoi(column, &number) || number < 1 || number > width) {
    return core::Invalid("column", "must be a number from 1 to ", width, " for ", sample.source,
                         "; got ", core::Quoted(column));
  }
  if (width > 1) sample.notes.push_back(absl::StrCat("read column ", number, " of ", width));
  return TakeElements(
      data, element, std::min(total / width, request.most),
      [&](size_t row) { return place(row * width + number - 1); }, request, sample);
}

absl::Status ReadRaw(absl::string_view bytes, const Request& request, Sample& sample) {
  absl::string_view name = request.options.format;
  if (name.empty() || name == "raw") {
    name = RecogniseRaw(bytes);
    if (name.empty()) {
      return core::Invalid(sample.source, "is binary, and its type is not evident; give --format ",
                           kRawFormatNames);
    }
    sample.notes.push_back(
        absl::StrCat("read as raw little-endian ", name, "; give --format if it is not"));
  }
  const auto* format = std::ranges::find(kRawFormats, name, &RawFormat::name);
  if (format == kRawFormats.end()) {
    return core::Invalid("format", "must be text, xlsx, npy, ", kRawFormatNames, "; got ",
                         core::Quoted(name));
  }
  if (const std::string& column = request.options.column; !column.empty() && column != "all") {
    return core::Invalid("column", sample.source, " is raw binary, which has no columns");
  }
  const size_t present = bytes.size() / format->element.bytes;
  if (present < request.most && bytes.size() % format->element.bytes != 0) {
    return core::Invalid(sample.Where(present), "is cut short: ", bytes.size(),
                         " bytes are not a whole number of ", name, " values");
  }
  return TakeElements(bytes, format->element, std::min(present, request.most), std::identity(),
                      request, sample);
}

}  // namespace headwater::sample_file
