// Data goes to standard output, and all else to standard error.
#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace google::protobuf {
class Message;
}

namespace headwater::cli {

// An error for a full disk. A closed pipe ends the program quietly.
absl::Status Print(absl::string_view data);

// Sends all later data to a file.
absl::Status PrintTo(const std::string& path);

// Columns aligned under their headings, which are the first row.
absl::Status PrintTable(const std::vector<std::vector<std::string>>& rows);

// Indented, with the proto's field names, and with the fields that are at their defaults.
std::string ToJson(const google::protobuf::Message& message);

// "note: ..." on standard error.
void Note(const std::string& text);

// "warning: ..." on standard error, once for each text.
void Warn(absl::string_view text);

}  // namespace headwater::cli
