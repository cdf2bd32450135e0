#pragma once

#include <cstdint>

#include "absl/status/status.h"
#include "headwater/reader.h"
#include "headwater/rows.h"

namespace headwater {

// Draws for keys, such as agents on a day. A key's values do not depend on the other keys or on
// their order. Each draw moves on within every key's slot, so no uniform is used twice.
//
//   KeyedReader today = stream.At({agent_ids, day}, replication);
//   today.FillEach(Bernoulli(0), {{"p", risk}}, infected);
//
// For one thread at a time.
class KeyedReader {
 public:
  KeyedReader(KeyedReader&&) = default;
  KeyedReader& operator=(KeyedReader&&) = default;

  // `out` has the same number of variates for each key, key after key, and columns have a row for
  // each variate. After an error the reader has not moved, and `out` is unspecified.
  absl::Status Fill(const v1::Distribution& distribution, Output out,
                    const FillOptions& options = {}) {
    return FillEach(distribution, {}, out, options);
  }
  absl::Status FillEach(const v1::Distribution& distribution, Columns each, Output out,
                        const FillOptions& options = {});

  // Within each slot, which has 2^20.
  uint64_t position() const { return position_; }
  void Seek(uint64_t position) { position_ = position; }

 private:
  friend class Stream;

  KeyedReader(Stream stream, Key key, uint64_t substream)
      : stream_(std::move(stream)), key_(std::move(key)), substream_(substream) {}

  void WarnOfAnotherLaw(const v1::Distribution& distribution) const;

  Stream stream_;
  Key key_;
  uint64_t substream_;
  uint64_t position_ = 0;
};

}  // namespace headwater
