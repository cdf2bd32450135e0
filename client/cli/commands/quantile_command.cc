// `headwater quantile`: the value that a draw would give for a uniform, by the code that serves it.
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "client/cli/command.h"
#include "client/cli/output.h"
#include "client/cli/spec_argument.h"
#include "core/base/float_environment.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/laws/catalogue.h"

namespace headwater::cli {
namespace {

struct QuantileOptions {
  std::string spec;
  std::vector<std::string> uniforms;
};

absl::StatusOr<double> ParseProbability(absl::string_view text) {
  absl::string_view number = text;
  const bool from_one = absl::ConsumePrefix(&number, "1-");
  HW_ASSIGN_OR_RETURN(const core::Number parsed, core::ParseNumber("U", number));
  const double u = from_one ? 1 - parsed.real : parsed.real;
  if (!(u >= 0x1p-65 && u < 1)) {
    return core::Invalid("U", "must be from 2^-65 to 1-2^-53, as an engine's uniforms are; got ",
                         core::Quoted(text));
  }
  return u;
}

absl::StatusOr<core::LawPtr> InvertibleLaw(const std::string& spec) {
  HW_ASSIGN_OR_RETURN(const std::string expanded, ReadSpecArgument(spec));
  HW_ASSIGN_OR_RETURN(core::LawPtr law, core::MakeLaw(expanded));
  if (core::LawPtr inverted = law->OnUniforms()) law = std::move(inverted);

  const core::LawTraits& traits = law->traits();
  const bool on_uniforms =
      traits.input == core::Input::kUniforms || traits.input == core::Input::kServedUniforms;
  if (!on_uniforms || traits.inputs != 1 || !traits.shape.empty() || !traits.monotone) {
    return core::Invalid("SPEC", "must be a scalar law that inverts one uniform; got ",
                         core::Quoted(spec));
  }
  return law;
}

absl::Status PrintQuantiles(const QuantileOptions& options) {
  const core::FloatEnvironment environment;
  HW_ASSIGN_OR_RETURN(const core::LawPtr law, InvertibleLaw(options.spec));
  std::vector<double> uniforms;
  for (const std::string& text : options.uniforms) {
    HW_ASSIGN_OR_RETURN(const double u, ParseProbability(text));
    uniforms.push_back(u);
  }

  const core::ValueType type = law->traits().type;
  std::vector<double> reals(type == core::ValueType::kFloat64 ? uniforms.size() : 0);
  std::vector<int64_t> integers(uniforms.size() - reals.size());
  law->Transform(
      {.variates = uniforms.size(), .uniforms = uniforms, .reals = reals, .integers = integers});

  std::string lines;
  for (const double real : reals) absl::StrAppend(&lines, core::Shortest(real), "\n");
  for (const int64_t integer : integers) {
    const core::Int128 whole = type == core::ValueType::kUint64
                                   ? core::Int128{static_cast<uint64_t>(integer)}
                                   : core::Int128{integer};
    absl::StrAppend(&lines, core::Decimal(whole), "\n");
  }
  return Print(lines);
}

void DefineQuantile(Command& program) {
  const auto options = std::make_shared<QuantileOptions>();
  program.Subcommand("quantile", "Print a law's quantiles, one a line; needs no server")
      .Required("SPEC", options->spec, "A scalar law by inversion, as for draw --dist")
      .Required("U", options->uniforms, "Probabilities: 0.975, 0x1p-10, 2^-53 or 1-2^-53")
      .Examples({"headwater quantile normal 0.025 0.975",
                 "headwater quantile 'gamma(shape=2.5)' 2^-53 1-2^-53",
                 "headwater quantile 'poisson(mean=30)' 0.5"})
      .Run([options](Session&) { return PrintQuantiles(*options); });
}

const Registration kQuantileCommand(70, DefineQuantile);

}  // namespace
}  // namespace headwater::cli
