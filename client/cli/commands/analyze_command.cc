// headwater analyze: an engine's period, full-period conditions and spectral test.
#include <cmath>
#include <memory>
#include <nlohmann/json.hpp>

#include "absl/strings/str_format.h"
#include "client/cli/command.h"
#include "client/cli/output.h"
#include "client/cli/seed_options.h"
#include "core/analysis/analysis.h"
#include "core/engines/grade_name.h"

namespace headwater::cli {
namespace {

struct AnalyzeOptions {
  SeedOptions seed;
  bool json = false;
};

std::string WithPowerOfTwo(const std::string& decimal) {
  constexpr size_t kLeadingDigits = 9;
  if (decimal.size() <= kLeadingDigits) return decimal;
  const double bits = std::log2(std::stod(decimal.substr(0, kLeadingDigits))) +
                      std::log2(10) * static_cast<double>(decimal.size() - kLeadingDigits);
  return absl::StrFormat("%s (about 2^%.1f)", decimal, bits);
}

std::string DescribePeriod(const analysis::PeriodBounds& period) {
  std::string least = WithPowerOfTwo(period.at_least);
  if (period.exact()) return least;
  if (!period.divides.empty()) {
    return absl::StrCat("probably ", WithPowerOfTwo(period.divides),
                        ", which it divides; at least ", least);
  }
  return least == "1" ? "too hard to establish" : "at least " + least;
}

absl::Status PrintSpectralTable(const analysis::SpectralTable& table) {
  HW_RETURN_IF_ERROR(
      Print(absl::StrCat("\nspectral test, modulus ", table.modulus, ": ", table.subject, "\n")));
  std::vector<std::vector<std::string>> rows = {{"dimension", "nu^2", "1/nu", "S", "mu"}};
  for (const analysis::SpectralRow& row : table.rows) {
    rows.push_back({absl::StrCat(row.dimension), row.nu_squared, absl::StrCat(row.plane_distance),
                    absl::StrCat(row.merit), absl::StrCat(row.mu)});
  }
  return PrintTable(rows);
}

absl::Status PrintAnalysis(const analysis::Analysis& found, bool seeded) {
  std::string text;
  const auto line = [&text](absl::string_view label, const auto&... parts) {
    absl::StrAppend(&text, absl::StrFormat("%-16s", absl::StrCat(label, ":")), parts..., "\n");
  };
  const auto count = [](core::Uint128 n) { return core::Readable(static_cast<core::Int128>(n)); };
  const core::EngineEntry& entry = *found.entry;
  line("engine", found.engine);
  line("summary", entry.summary);
  line("grade", core::GradeName(entry.grade),
       entry.grade == core::Grade::kWeak ? absl::StrCat("; for new work use ", entry.better) : "");
  line("period", found.period ? DescribePeriod(*found.period) : std::string(entry.period));
  if (seeded && found.longest_period) line("longest period", DescribePeriod(*found.longest_period));
  if (found.traits) {
    line("streams", count(found.traits->capacity.streams));
    line("substreams", count(found.traits->capacity.substreams));
    line("positions", count(found.traits->capacity.positions));
  }
  for (const std::string& note : found.notes) line("note", note);
  if (!found.conditions.empty()) text += "\nconditions for the full period\n";
  for (const auto& [statement, holds, evidence] : found.conditions) {
    const char* verdict = holds.value_or(false) ? "holds" : "fails";
    absl::StrAppendFormat(&text, "%-9s%s%s%s\n", holds ? verdict : "unknown", statement,
                          evidence.empty() ? "" : ": ", evidence);
  }
  HW_RETURN_IF_ERROR(Print(text));
  for (const analysis::SpectralTable& table : found.spectral) {
    HW_RETURN_IF_ERROR(PrintSpectralTable(table));
  }
  return absl::OkStatus();
}

// Integers are strings, since many do not fit a double.
std::string AnalysisAsJson(const analysis::Analysis& found) {
  using Json = nlohmann::ordered_json;
  Json json = {{"engine", found.engine}, {"grade", core::GradeName(found.entry->grade)}};
  const auto add_period = [&json](const std::string& key, const auto& period) {
    json[key] = period && period->exact() ? Json(period->at_least) : Json();
    if (!period || period->exact()) return;
    json[key + "_at_least"] = period->at_least;
    if (!period->divides.empty()) json[key + "_divides"] = period->divides;
  };
  add_period("period", found.period);
  add_period("longest_period", found.longest_period);
  json["catalogue_period"] = std::string(found.entry->period);
  if (found.traits) {
    const auto count = [](core::Uint128 n) { return core::Decimal(static_cast<core::Int128>(n)); };
    json["capacity"] = {{"streams", count(found.traits->capacity.streams)},
                        {"substreams", count(found.traits->capacity.substreams)},
                        {"positions", count(found.traits->capacity.positions)}};
  }
  json["conditions"] = json["spectral"] = Json::array();
  for (const auto& [statement, holds, evidence] : found.conditions) {
    json["conditions"].push_back({{"statement", statement},
                                  {"holds", holds ? Json(*holds) : Json()},
                                  {"evidence", evidence}});
  }
  for (const analysis::SpectralTable& table : found.spectral) {
    Json rows;
    for (const analysis::SpectralRow& row : table.rows) {
      rows.push_back({{"dimension", row.dimension},
                      {"nu_squared", row.nu_squared},
                      {"plane_distance", row.plane_distance},
                      {"S", row.merit},
                      {"mu", row.mu}});
    }
    json["spectral"].push_back(
        {{"modulus", table.modulus}, {"subject", table.subject}, {"rows", rows}});
  }
  json["notes"] = found.notes;
  return json.dump(2) + "\n";
}

absl::Status RunAnalyze(const AnalyzeOptions& options) {
  HW_ASSIGN_OR_RETURN(const v1::SeedDefinition given, options.seed.Read());
  HW_ASSIGN_OR_RETURN(const core::Spec engine, core::ParseSpec("engine", given.engine()));
  std::optional<core::SeedValue> seed;
  if (!given.value().empty()) {
    HW_ASSIGN_OR_RETURN(seed, core::SeedValue::Parse(given.value()));
  }
  const std::vector<uint64_t> state(given.state().begin(), given.state().end());
  if (!given.like().empty() && !seed && state.empty()) {
    return core::Invalid("like", "needs --seed or --state");
  }
  std::optional<core::Like> like;
  if (!options.seed.like.empty()) {
    HW_ASSIGN_OR_RETURN(like, core::ParseLike(given.like()));
  }
  HW_ASSIGN_OR_RETURN(const core::Spacing spacing, core::Spacing::Parse(given.spacing()));
  HW_ASSIGN_OR_RETURN(const analysis::Analysis found,
                      analysis::Analyze(engine, seed, state, like, spacing));
  return options.json ? Print(AnalysisAsJson(found)) : PrintAnalysis(found, seed || !state.empty());
}

void DefineAnalyze(Command& program) {
  const auto options = std::make_shared<AnalyzeOptions>();
  Command command =
      program.Subcommand("analyze", "Give an engine's period and spectral test; needs no server");
  command.Required("engine,--engine", options->seed.engine,
                   "A spec, such as 'lcg(a=17,c=43,m=100)'");
  options->seed.AddStartTo(
      command, "With no --like, as --like reference: x0 for an LCG. --like none hashes it");
  command.JsonFlag(options->json)
      .Examples({"headwater analyze randu", "headwater analyze 'lcg(a=13,m=64)' --x0 2",
                 "headwater analyze 'mrg(a=[107374182,0,0,0,104480],m=2^31-1)' --json"})
      .Run([options](Session& /*unused*/) { return RunAnalyze(*options); });
}

const Registration kAnalyzeCommand(80, DefineAnalyze);

}  // namespace
}  // namespace headwater::cli
