// The --html file of a command that reads a sample.
#pragma once

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <string>

#include "client/cli/output.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace headwater::cli {

inline absl::Status CheckReportPath(const std::string& path, const std::string& sample_path) {
  HW_RETURN_IF_ERROR(CheckIsNotOutput(sample_path));
  std::error_code absent;
  if (!std::filesystem::equivalent(sample_path, path, absent)) return absl::OkStatus();
  return core::Invalid("html", "would overwrite the sample");
}

inline absl::Status WriteReport(const std::string& path, const std::string& report) {
  std::ofstream file(path, std::ios::binary);
  if ((file << report).flush()) return absl::OkStatus();
  return core::Invalid("html", "cannot write ", core::Quoted(path), ": ",
                       std::generic_category().message(errno));
}

}  // namespace headwater::cli
