// `headwater quantile`: the value that a draw would give for a uniform, by the code that serves it.
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "client/cli/command.h"
#include "client/cli/output.h"
#include "client/cli/spec_argument.h"
#include "core/base/float_environment.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/quantiles/quantiles.h"

namespace headwater::cli {
namespace {

struct QuantileOptions {
  std::string spec;
  std::string first;  // The spec, or with --dist the first probability.
  std::vector<std::string> uniforms;
  bool json = false;
};

absl::StatusOr<double> ParseProbability(absl::string_view text) {
  absl::string_view number = text;
  const bool from_one = absl::ConsumePrefix(&number, "1-");
  HW_ASSIGN_OR_RETURN(const core::Number parsed, core::ParseNumber("U", number));
  const double u = from_one ? 1 - parsed.real : parsed.real;
  const bool rounded_to_one = u == 1 && (from_one ? parsed.real != 0 : !parsed.whole);
  if (rounded_to_one || !core::Quantiles::Takes(u)) {
    return core::Invalid("U", "must be ", core::Quantiles::kRange, "; got ", core::Quoted(text));
  }
  return u;
}

absl::Status PrintQuantiles(QuantileOptions options) {
  if (options.spec.empty()) {
    options.spec = options.first;
  } else {
    options.uniforms.insert(options.uniforms.begin(), options.first);
  }
  const core::FloatEnvironment environment;
  HW_ASSIGN_OR_RETURN(const std::string spec, ReadSpecArgument(options.spec));
  HW_ASSIGN_OR_RETURN(const core::Quantiles quantiles, core::Quantiles::Make("SPEC", spec));
  std::vector<std::string> values;
  for (const std::string& text : options.uniforms) {
    HW_ASSIGN_OR_RETURN(const double u, ParseProbability(text));
    double real = 0;
    int64_t whole = 0;
    const bool counts = quantiles.AreWhole({&u, 1});
    HW_RETURN_IF_ERROR(counts ? quantiles.Fill({&u, 1}, std::span(&whole, 1))
                              : quantiles.Fill({&u, 1}, std::span(&real, 1)));
    // JSON has no infinity, and a draw writes this for it.
    const bool endless = options.json && std::isinf(real);
    values.push_back(counts ? absl::StrCat(whole) : endless ? "1e999" : core::Shortest(real));
  }
  return Print(options.json ? "[" + absl::StrJoin(values, ", ") + "]\n"
                            : absl::StrJoin(values, "\n") + "\n");
}

void DefineQuantile(Command& program) {
  const auto options = std::make_shared<QuantileOptions>();
  program.Subcommand("quantile", "Print a law's quantiles, one a line; needs no server")
      .Required("SPEC", options->first, "A scalar law by inversion, as for draw --dist")
      .Option("U", options->uniforms, "Probabilities: 0.975, 0x1p-10, 2^-53 or 1-2^-53")
      .Option("--dist,--distribution", options->spec, "The law, in place of SPEC")
      .JsonFlag(options->json)
      .Examples({"headwater quantile normal 0.025 0.975",
                 "headwater quantile 'gamma(shape=2.5)' 2^-53 1-2^-53",
                 "headwater quantile 'poisson(mean=30)' 0.5"})
      .Run([options](Session&) { return PrintQuantiles(*options); },
           [options] { return options->spec.empty() && options->uniforms.empty() ? "U" : ""; });
}

const Registration kQuantileCommand(70, DefineQuantile);

}  // namespace
}  // namespace headwater::cli
