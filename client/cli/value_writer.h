#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "headwater/stream.h"

namespace headwater::cli {

enum class ValueFormat { kText, kCsv, kJson, kNpy, kRaw };

absl::StatusOr<ValueFormat> ParseValueFormat(absl::string_view name);

// Prints a draw's parts as one document.
class ValueWriter {
 public:
  ValueWriter(ValueFormat format, uint64_t variates) : format_(format), variates_(variates) {}

  absl::Status Write(const DrawPart& part);

 private:
  std::string Opening(const v1::DrawResponse& header) const;
  template <typename T>
  absl::Status WriteText(const DrawPart& part);

  const ValueFormat format_;
  const uint64_t variates_;
  uint64_t written_ = 0;
  std::vector<char> text_;
};

}  // namespace headwater::cli
