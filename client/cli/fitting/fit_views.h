#pragma once

#include <string>

#include "absl/status/status.h"
#include "client/sample_file/sample_file.h"
#include "core/fitting/fit.h"

namespace headwater::cli {

// `reference` names the sample in a spec, as "@waits.csv:minutes" does; empty if nothing can.
absl::Status PrintFits(const fitting::Report& report, const std::string& reference);
std::string FitsAsHtml(const fitting::Report& report, const sample_file::Sample& sample);

}  // namespace headwater::cli
