// Durations and times of day, written as h:mm:ss.
#pragma once

#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "client/sample_file/numeral.h"

namespace headwater::sample_file {

// The seconds of h:mm:ss, which may have a sign and a fraction. Not of 5:58, which may be either
// hours or minutes.
std::optional<Numeral> ParseTime(absl::string_view text, char decimal);

// The seconds of a heading such as 09:00 or 9:00:00.
std::optional<double> ParseClock(absl::string_view text);

// A workbook's time, to the millisecond: finer digits are noise from the date it was reckoned with.
std::string TimeOfDays(double days);

}  // namespace headwater::sample_file
