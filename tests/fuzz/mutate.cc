#include "tests/fuzz/mutate.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"

namespace headwater::fuzz {

std::string Mutate(std::string input, std::mt19937_64& random) {
  static const std::vector<std::string> kAwkward = absl::StrSplit(
      "0 1 2 3 -1 0.5 0.999999999999 1.0000000000000002 5e-324 1e-300 1e-49 1e-17 1e-4 37 -38 709 "
      "1000 65536 131073 1e6 4294967295 4294967296 1e12 1e15 9007199254740993 4611686018427387904 "
      "9223372036854775807 -9223372036854775808 18446744073709551615 18446744073709551616 1e154 "
      "1e300 1.7976931348623157e308 -1.7976931348623157e308 inf -inf nan",
      ' ');
  if (input.empty()) return input;
  std::vector<size_t> numbers;
  for (size_t i = 0; i < input.size(); ++i) {
    const bool starts = i == 0 || !(absl::ascii_isalnum(input[i - 1]) || input[i - 1] == '.');
    if (starts && absl::ascii_isdigit(input[i])) numbers.push_back(i);
  }
  const size_t at = random() % input.size();
  switch (random() % (numbers.empty() ? 3 : 10)) {
    case 0:
      input[at] = static_cast<char>(random());
      return input;
    case 1:
      return input.erase(at, 1 + random() % 8);
    case 2:
      return input.insert(random() % input.size(), input.substr(at, 12));
    default:
      const size_t first = numbers[random() % numbers.size()];
      const size_t end = std::min(input.find_first_not_of("0123456789.e^-", first), input.size());
      return input.replace(first, end - first, kAwkward[random() % kAwkward.size()]);
  }
}

}  // namespace headwater::fuzz
