// Data goes to standard output, and all else to standard error.
#pragma once

#include <functional>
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

// Runs a command with its data sent to `path`, unless that is empty. A bad path is refused before
// the command runs, and a command that fails with nothing printed leaves the file as it was.
absl::Status WithOutputTo(const std::string& path, const std::function<absl::Status()>& command);

// Refuses to overwrite a file that the command reads.
absl::Status CheckIsNotOutput(const std::string& input);

// Columns aligned under their headings, which are the first row.
absl::Status PrintTable(const std::vector<std::vector<std::string>>& rows);

// Indented, with the proto's field names, and with the fields that are at their defaults.
std::string ToJson(const google::protobuf::Message& message);

// "note: ..." on standard error.
void Note(const std::string& text);

// "warning: ..." on standard error, once for each text.
void Warn(absl::string_view text);

}  // namespace headwater::cli
