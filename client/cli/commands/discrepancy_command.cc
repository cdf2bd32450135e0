// headwater discrepancy: how even the points of an engine or of a file are.
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/command.h"
#include "client/cli/output.h"
#include "client/cli/reading_options.h"
#include "client/cli/seed_options.h"
#include "client/sample_file/sample_file.h"
#include "core/base/text.h"
#include "core/discrepancy/discrepancy.h"
#include "core/laws/catalogue.h"
#include "core/streams/sampler.h"
#include "core/streams/seed.h"
#include "proto/mapping/names.h"

namespace headwater::cli {
namespace {

struct DiscrepancyOptions {
  std::string points;
  std::string dimension;
  std::string source;
  SeedOptions seed;
  std::string substream;
  std::string position;
  sample_file::Options reading;
  bool json = false;
};

struct DiscrepancyInput {
  std::vector<double> coordinates;
  size_t dimension = 1;
};

// Groups single numbers into points of `--dimension` coordinates.
absl::StatusOr<size_t> ChosenDimension(const DiscrepancyOptions& options, size_t own) {
  if (options.dimension.empty()) return own;
  HW_ASSIGN_OR_RETURN(const size_t dimension,
                      ParseWhole("dimension", options.dimension, 1, sample_file::kMaxValues));
  if (own == 1 || dimension == own) return dimension;
  return core::Invalid("dimension", "must be left out, since these points have ", own,
                       " coordinates; got ", dimension);
}

absl::StatusOr<uint64_t> WholeOrZero(absl::string_view field, const std::string& text) {
  return text.empty() ? 0 : ParseWhole(field, text);
}

absl::StatusOr<const core::EngineEntry*> EngineNamedBy(absl::string_view spec) {
  return core::FindEngine(spec.substr(0, spec.find('(')));
}

absl::StatusOr<DiscrepancyInput> PointsOfEngine(const DiscrepancyOptions& options) {
  const std::string& points = options.points.empty() ? options.reading.count : options.points;
  if (points.empty()) {
    return core::Invalid("n", "is required for an engine: give the number of points with -n");
  }
  SeedOptions chosen = options.seed;
  if (chosen.engine.empty()) chosen.engine = options.source;
  HW_ASSIGN_OR_RETURN(const v1::SeedDefinition given, chosen.Read());
  core::SeedDefinition definition = mapping::FromMessage(given);
  // The first stream then runs on past a short period or spacing.
  const auto entry = EngineNamedBy(definition.engine);
  if (entry.ok() && (*entry)->takes_spacing && options.substream.empty() &&
      chosen.spacing.empty()) {
    definition.spacing = "none";
  }
  HW_ASSIGN_OR_RETURN(const core::Seed seed, core::Seed::Make("discrepancy", definition));
  const std::optional<core::Uint128> cycle = seed.engine()->traits().cycle;
  HW_ASSIGN_OR_RETURN(const core::LawPtr uniform, core::MakeLaw("uniform"));
  HW_ASSIGN_OR_RETURN(const core::Sampler sampler, core::Sampler::Make(seed.engine(), uniform));

  HW_ASSIGN_OR_RETURN(const size_t dimension, ChosenDimension(options, sampler.width()));
  HW_ASSIGN_OR_RETURN(const uint64_t count,
                      ParseWhole("n", points, 1, sample_file::kMaxValues / dimension));
  core::Address first;
  HW_ASSIGN_OR_RETURN(first.substream, WholeOrZero("substream", options.substream));
  HW_ASSIGN_OR_RETURN(first.position, WholeOrZero("position", options.position));
  HW_RETURN_IF_ERROR(sampler.Locate(first, 0, count * dimension / sampler.width()).status());
  if (cycle && count * dimension > *cycle) {
    Warn(
        absl::StrCat("the engine repeats itself after ", static_cast<uint64_t>(*cycle), " values"));
  }
  DiscrepancyInput input = {std::vector<double>(count * dimension), dimension};
  sampler.FillAt(first, std::as_writable_bytes(std::span(input.coordinates)));
  return input;
}

absl::StatusOr<DiscrepancyInput> PointsOfFile(const DiscrepancyOptions& options) {
  if (!options.seed.empty() || !(options.substream + options.position).empty()) {
    return core::Invalid("source", "a seed's options, --substream and --position are for an ",
                         "engine and not for a file");
  }
  HW_RETURN_IF_ERROR(CheckIsNotOutput(options.source));
  sample_file::Options reading = options.reading;
  if (reading.count.empty()) reading.count = options.points;
  const auto read = reading.column.empty() ? sample_file::ReadRows : sample_file::ReadColumn;
  HW_ASSIGN_OR_RETURN(sample_file::Sample sample, read(options.source, reading));
  for (const std::string& note : sample.notes) Warn(note);
  for (size_t i = 0; i < sample.values.size(); ++i) {
    if (sample.values[i] >= 0 && sample.values[i] <= 1) continue;
    return core::Invalid(sample.Where(i), "a coordinate must be from 0 to 1; got ",
                         core::Shortest(sample.values[i]));
  }
  HW_ASSIGN_OR_RETURN(const size_t dimension, ChosenDimension(options, sample.width));
  return DiscrepancyInput{std::move(sample.values), dimension};
}

// Names and reasons are plain words, which need no escaping.
absl::Status PrintDiscrepancyJson(const discrepancy::Points& points,
                                  const std::vector<discrepancy::Measure>& measures) {
  std::vector<std::string> values, random, omitted;
  for (const discrepancy::Measure& measure : measures) {
    const std::string key = absl::StrCat("\"", measure.name, "\": ");
    values.push_back(key + (measure.value ? core::Shortest(*measure.value) : "null"));
    if (measure.random) random.push_back(key + core::Shortest(*measure.random));
    if (!measure.value) omitted.push_back(absl::StrCat(key, "\"", measure.omitted, "\""));
  }
  return Print(absl::StrCat(
      "{\n  \"points\": ", points.count(), ",\n  \"dimension\": ", points.dimension, ",\n  ",
      absl::StrJoin(values, ",\n  "), ",\n  \"random\": {", absl::StrJoin(random, ", "),
      "},\n  \"omitted\": {", absl::StrJoin(omitted, ", "), "}\n}\n"));
}

absl::Status PrintDiscrepancyTable(const discrepancy::Points& points,
                                   const std::vector<discrepancy::Measure>& measures) {
  const auto figure = [](const std::optional<double>& value) {
    return value ? absl::StrFormat("%.8g", *value) : "-";
  };
  std::vector<std::vector<std::string>> rows = {{"DISCREPANCY", "VALUE", "RANDOM POINTS", "NOTE"}};
  for (const discrepancy::Measure& measure : measures) {
    rows.push_back({std::string(measure.name), figure(measure.value), figure(measure.random),
                    measure.omitted});
  }
  HW_RETURN_IF_ERROR(
      Print(absl::StrCat("points: ", points.count(), ", dimension: ", points.dimension, "\n")));
  return PrintTable(rows);
}

// Where a file has an engine's name, -n chooses the engine.
bool IsAboutAnEngine(const DiscrepancyOptions& options) {
  if (options.source.empty()) return true;
  std::error_code ignored;
  const bool is_file = options.source == "-" || std::filesystem::exists(options.source, ignored);
  const bool is_engine = EngineNamedBy(options.source).ok();
  return options.points.empty() ? is_engine && !is_file : is_engine || !is_file;
}

absl::Status RunDiscrepancy(const DiscrepancyOptions& options) {
  if (!options.source.empty() && !options.seed.engine.empty()) {
    return core::Invalid("engine", "cannot go with a source; got ", core::Quoted(options.source));
  }
  HW_ASSIGN_OR_RETURN(const DiscrepancyInput input,
                      IsAboutAnEngine(options) ? PointsOfEngine(options) : PointsOfFile(options));
  const discrepancy::Points points = {input.coordinates, input.dimension};
  HW_ASSIGN_OR_RETURN(const auto measures, discrepancy::MeasureAll(points));
  return (options.json ? PrintDiscrepancyJson : PrintDiscrepancyTable)(points, measures);
}

void DefineDiscrepancy(Command& program) {
  const auto options = std::make_shared<DiscrepancyOptions>();
  Command command = program.Subcommand(
      "discrepancy", "Measure how evenly points fill the unit cube; needs no server");
  command
      .Option("source", options->source,
              "An engine's spec, with -n; or a file with a point a row, - for standard input")
      .Option("-n", options->points,
              "How many points of an engine, or values of a file; so is --count")
      .Option("--dimension", options->dimension, "Group single numbers into points of this size")
      .Option("--engine", options->seed.engine, "An engine's spec, in place of a source")
      .Option("--substream", options->substream, "Another randomisation, or another substream")
      .Option("--position,--skip", options->position,
              "Where to start, such as the first point's index");
  options->seed.AddStartTo(command, "The engine's seed value");
  AddReadingOptions(command, options->reading, options->json, "--count");
  command
      .Examples({"headwater discrepancy 'sobol(dimension=2)' -n 1024",
                 "headwater discrepancy philox4x32 -n 1024 --dimension 2",
                 "headwater discrepancy points.csv --json"})
      .Run([options](Session& /*session*/) { return RunDiscrepancy(*options); },
           [options] {
             return options->source.empty() && options->seed.engine.empty() ? "source" : "";
           });
}

const Registration kDiscrepancyCommand(85, DefineDiscrepancy);

}  // namespace
}  // namespace headwater::cli
