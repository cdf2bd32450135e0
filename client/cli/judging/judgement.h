// A sample's way through the battery, and the forms in which the outcome is shown.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/judging/cause.h"
#include "client/sample_file/sample_file.h"
#include "core/reference_cdf/reference_cdf.h"
#include "core/statistics/battery.h"

namespace headwater::cli {

struct Hypothesis {
  std::string law;  // In canonical form.
  core::ReferenceCdf cdf;
  std::optional<double> resolution = {};  // Found from the sample if unset.
  bool cut_off = false;                   // Decimals were dropped, not rounded.
  uint64_t key = 0;                       // Of the probability transform.
  statistics::Options options = {};
};

struct Judgement {
  // "pass", "low", "linear", "reject" or "skipped".
  absl::string_view VerdictOn(size_t result) const;

  Hypothesis hypothesis;
  sample_file::Sample sample;  // Its notes also say what was allowed for.
  double step = 0;             // Of the grid that the values lie on.
  std::vector<double> uniforms = {};
  std::vector<statistics::Result> results = {};
  statistics::Summary summary = {};
  Cause cause = {};
};

// Refuses a value outside the support, with its line.
absl::StatusOr<Judgement> Judge(sample_file::Sample sample, Hypothesis hypothesis);

absl::Status PrintJudgement(const Judgement& judgement);
std::string JudgementAsJson(const Judgement& judgement);
std::string JudgementAsHtml(const Judgement& judgement);

}  // namespace headwater::cli
