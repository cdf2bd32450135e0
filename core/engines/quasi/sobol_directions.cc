#include "core/engines/quasi/sobol_directions.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <span>

// Boost's header needs size_t declared.
#include <boost/random/detail/sobol_table.hpp>

#include "core/base/interrupt.h"

namespace headwater::core::quasi {
namespace {

constexpr size_t kBuiltInDimensions = 3667;
constexpr size_t kMaxSobolDegree = 32;

// One line of the file: a polynomial of degree s with inner coefficients a, and m_1 to m_s.
struct SobolLine {
  size_t degree;
  uint64_t inner;
  std::array<uint32_t, kMaxSobolDegree> initial = {};
};

absl::StatusOr<std::vector<SobolLine>> BuiltInLines(const Arguments& arguments, size_t dimension) {
  using Table = boost::random::detail::qrng_tables::sobol;
  static_assert(Table::max_dimension >= kBuiltInDimensions);
  if (dimension > kBuiltInDimensions) {
    return arguments.Refuse("dimension", "must be from 1 to ", kBuiltInDimensions,
                            " unless directions=@FILE gives a file in Joe and Kuo's format; got ",
                            dimension);
  }
  std::vector<SobolLine> lines(dimension - 1);
  for (size_t j = 0; j < lines.size(); ++j) {
    PollEvery<256>(j);
    const uint64_t polynomial = Table::polynomial(j);
    lines[j].degree = std::bit_width(polynomial) - 1;
    lines[j].inner = (polynomial - std::bit_floor(polynomial)) / 2;
    for (size_t k = 0; k < lines[j].degree; ++k) lines[j].initial[k] = Table::minit(j, k);
  }
  return lines;
}

// Reads the line of dimension `d` from the front of `rest`.
absl::StatusOr<SobolLine> TakeLine(const Arguments& arguments, size_t d,
                                   std::span<const Int128>& rest) {
  const auto refuse = [&](const auto&... reason) {
    return arguments.Refuse("directions", "in the line 'd s a m_1 ... m_s' for d = ", d, ", ",
                            reason...);
  };
  if (rest[0] != d) return refuse("d must be ", d, "; got ", Decimal(rest[0]));
  if (rest.size() < 3 || rest.size() < 3 + rest[1]) return refuse("numbers are missing");
  if (rest[1] < 1 || rest[1] > kMaxSobolDegree) {
    return refuse("s must be from 1 to ", kMaxSobolDegree, "; got ", Decimal(rest[1]));
  }
  SobolLine line = {static_cast<size_t>(rest[1]), static_cast<uint64_t>(rest[2])};
  if (line.inner >> (line.degree - 1) != 0) {
    return refuse("a must be below 2^", line.degree - 1, "; got ", line.inner);
  }
  for (size_t k = 0; k < line.degree; ++k) {
    const auto m = static_cast<uint64_t>(rest[3 + k]);
    if (m % 2 == 0 || m >> (k + 1) != 0) {
      return refuse("m_", k + 1, " must be odd and below 2^", k + 1, "; got ", m);
    }
    line.initial[k] = static_cast<uint32_t>(m);
  }
  rest = rest.subspan(3 + line.degree);
  return line;
}

// Lines past the dimension are checked too: a damaged file should not be half believed.
absl::StatusOr<std::vector<SobolLine>> GivenLines(const Arguments& arguments, size_t dimension) {
  const std::vector<Int128> numbers = arguments.Integers("directions");
  std::vector<SobolLine> lines;
  for (std::span<const Int128> rest = numbers; !rest.empty();) {
    HW_ASSIGN_OR_RETURN(const SobolLine line, TakeLine(arguments, lines.size() + 2, rest));
    lines.push_back(line);
    PollEvery<256>(lines.size());
  }
  if (dimension > lines.size() + 1) {
    return arguments.Refuse("dimension", "must be from 1 to ", lines.size() + 1,
                            ", the last that `directions` has; got ", dimension);
  }
  return lines;
}

std::array<uint64_t, kSobolBits> Extended(const SobolLine& line) {
  const size_t s = line.degree;
  std::array<uint64_t, kSobolBits> v = {};
  for (size_t k = 0; k < s; ++k) v[k] = uint64_t{line.initial[k]} << (kSobolBits - 1 - k);
  for (size_t k = s; k < kSobolBits; ++k) {
    uint64_t next = v[k - s] ^ v[k - s] >> s;
    for (size_t i = 1; i < s; ++i) next ^= (line.inner >> (s - 1 - i) & 1) * v[k - i];
    v[k] = next;
  }
  return v;
}

}  // namespace

absl::StatusOr<std::vector<uint64_t>> SobolDirections(const Arguments& arguments) {
  const auto dimension = static_cast<size_t>(arguments.Integer("dimension"));
  HW_ASSIGN_OR_RETURN(
      const std::vector<SobolLine> lines,
      (arguments.Has("directions") ? GivenLines : BuiltInLines)(arguments, dimension));
  std::vector<uint64_t> directions(kSobolBits * dimension);
  for (size_t k = 0; k < kSobolBits; ++k) {
    directions[k * dimension] = uint64_t{1} << (kSobolBits - 1 - k);
  }
  for (size_t j = 1; j < dimension; ++j) {
    PollEvery<32>(j);
    const std::array<uint64_t, kSobolBits> v = Extended(lines[j - 1]);
    for (size_t k = 0; k < kSobolBits; ++k) directions[k * dimension + j] = v[k];
  }
  return directions;
}

}  // namespace headwater::core::quasi
