#pragma once

#include <cstdint>
#include <string>
#include <utility>

#include "headwater/buffered_reader.h"

namespace headwater {

// A std::uniform_random_bit_generator over a stream's `uint64` words, for std::shuffle and for
// other libraries' distributions. The words are the same everywhere; what those libraries make of
// them may differ between their versions.
class BitGenerator {
 public:
  using result_type = uint64_t;  // NOLINT(readability-identifier-naming): the standard's name.

  explicit BitGenerator(Reader reader) : words_(std::move(reader), Words()) {}

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return UINT64_MAX; }

  // The concept has no way to return an error, so this throws absl::BadStatusOrAccess.
  result_type operator()() { return words_.Next().value(); }

  // For Client::Restore.
  std::string Save() const { return words_.Save(); }

 private:
  static v1::Distribution Words() {
    v1::Distribution words;
    words.set_spec("uint64");
    return words;
  }

  BufferedReader<uint64_t> words_;
};

}  // namespace headwater
