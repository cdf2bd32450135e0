#include "client/cli/output.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <set>
#include <system_error>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "proto/mapping/json.h"

namespace headwater::cli {
namespace {

absl::Status OutputError(absl::string_view target) {
  return absl::DataLossError(
      absl::StrCat("output: cannot write ", target, ": ", std::generic_category().message(errno)));
}

// The file of WithOutputTo, until something is printed.
std::string& PendingOutput() {
  static std::string path;
  return path;
}

}  // namespace

absl::Status Print(absl::string_view data) {
  if (!PendingOutput().empty()) HW_RETURN_IF_ERROR(PrintTo(std::exchange(PendingOutput(), "")));
  while (!data.empty()) {
    const ssize_t written = write(STDOUT_FILENO, data.data(), data.size());
    if (written >= 0) {
      data.remove_prefix(written);
    } else if (errno == EPIPE) {
      _exit(0);  // The reader has all that it wants, as with `| head`.
    } else if (errno == EAGAIN) {
      pollfd output{.fd = STDOUT_FILENO, .events = POLLOUT};
      poll(&output, 1, -1);
    } else if (errno != EINTR) {
      return OutputError("the data");
    }
  }
  return absl::OkStatus();
}

absl::Status PrintTo(const std::string& path) {
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666);
  if (file < 0 || dup2(file, STDOUT_FILENO) < 0) return OutputError(path);
  if (file != STDOUT_FILENO) close(file);
  return absl::OkStatus();
}

absl::Status WithOutputTo(const std::string& path, const std::function<absl::Status()>& command) {
  if (path.empty()) return command();
  // It stays open, since closing a named pipe would end its reader.
  int probe = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL, 0666);
  if (probe >= 0) {
    unlink(path.c_str());
  } else if (errno == EEXIST) {
    probe = open(path.c_str(), O_WRONLY | O_CREAT, 0666);
  }
  if (probe < 0) return OutputError(path);
  PendingOutput() = path;
  absl::Status status = command();
  if (status.ok()) status = Print("");
  close(probe);
  return status;
}

absl::Status CheckIsNotOutput(const std::string& input) {
  std::error_code absent;
  if (!std::filesystem::equivalent(input, PendingOutput(), absent)) return absl::OkStatus();
  return core::Invalid("output", "would overwrite the file that is read");
}

absl::Status PrintTable(const std::vector<std::vector<std::string>>& rows) {
  std::vector<size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i) {
      line.append(row[i]).append(widths[i] - row[i].size() + 2, ' ');
    }
    absl::StrAppend(&text, absl::StripTrailingAsciiWhitespace(line), "\n");
  }
  return Print(text);
}

std::string ToJson(const google::protobuf::Message& message) {
  const std::string json = mapping::FullJson(message, /*indented=*/true);
  return json.empty() ? "{}\n" : json;
}

void Note(const std::string& text) { std::fprintf(stderr, "note: %s\n", text.c_str()); }

void Warn(absl::string_view text) {
  static std::set<std::string> told;
  const auto [line, fresh] = told.emplace(text);
  if (fresh) std::fprintf(stderr, "warning: %s\n", line->c_str());
}

}  // namespace headwater::cli
