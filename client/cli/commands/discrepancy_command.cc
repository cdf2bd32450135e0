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
#include "client/cli/spec_argument.h"
#include "client/sample_file/sample_file.h"
#include "core/base/text.h"
#include "core/discrepancy/discrepancy.h"
#include "core/laws/catalogue.h"
#include "core/streams/sampler.h"
#include "core/streams/seed.h"

namespace headwater::cli {
namespace {

struct DiscrepancyOptions {
  std::string source;
  std::string points;
  std::string dimension;
  std::string seed;
  std::string like;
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
  HW_ASSIGN_OR_RETURN(const std::string spec, ReadSpecArgument(options.source));
  core::SeedDefinition definition = {.engine = spec, .value = options.seed, .like = options.like};
  // The first stream then runs on past a short period or spacing.
  const auto entry = EngineNamedBy(spec);
  if (entry.ok() && (*entry)->takes_spacing && options.substream.empty()) {
    definition.spacing = "none";
  }
  HW_ASSIGN_OR_RETURN(const core::Seed seed, core::Seed::Make("discrepancy", definition));
  const std::optional<core::Uint128> cycle = seed.engine()->traits().cycle;
  HW_ASSIGN_OR_RETURN(const core::LawPtr uniform, core::MakeLaw("uniform"));
  HW_ASSIGN_OR_RETURN(const core::Sampler sampler, core::Sampler::Make(seed.engine(), uniform));

  HW_ASSIGN_OR_RETURN(const size_t dimension, ChosenDimension(options, sampler.width()));
  HW_ASSIGN_OR_RETURN(const uint64_t count,
                      ParseWhole("n", options.points, 1, sample_file::kMaxValues / dimension));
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
  std::error_code ignored;
  if (EngineNamedBy(options.source).ok() && !std::filesystem::exists(options.source, ignored)) {
    return core::Invalid("n", "is required for an engine: give the number of points with -n");
  }
  if (!(options.seed + options.like + options.substream + options.position).empty()) {
    return core::Invalid("n", "is required with --seed, --like, --substream and --position, ",
                         "which are for an engine and not for a file");
  }
  const auto read =
      options.reading.column.empty() ? sample_file::ReadRows : sample_file::ReadColumn;
  HW_ASSIGN_OR_RETURN(sample_file::Sample sample, read(options.source, options.reading));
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

absl::Status RunDiscrepancy(const DiscrepancyOptions& options) {
  HW_ASSIGN_OR_RETURN(const DiscrepancyInput input,
                      options.points.empty() ? PointsOfFile(options) : PointsOfEngine(options));
  const discrepancy::Points points = {input.coordinates, input.dimension};
  HW_ASSIGN_OR_RETURN(const auto measures, discrepancy::MeasureAll(points));
  return (options.json ? PrintDiscrepancyJson : PrintDiscrepancyTable)(points, measures);
}

void DefineDiscrepancy(Command& program) {
  const auto options = std::make_shared<DiscrepancyOptions>();
  Command command = program.Subcommand(
      "discrepancy", "Measure how evenly points fill the unit cube; needs no server");
  command
      .Required("source", options->source,
                "An engine's spec, with -n; or a file with a point a row, - for standard input")
      .Option("-n", options->points, "How many points to take from the engine")
      .Option("--dimension", options->dimension, "Group single numbers into points of this size")
      .Option("--seed", options->seed, "The engine's seed value")
      .Option("--like", options->like, "Whose seeding and uniform the engine follows")
      .Option("--substream", options->substream, "Another randomisation, or another substream")
      .Option("--position", options->position, "Where to start, such as the first point's index")
      .Flag("--json", options->json, "Print JSON");
  AddReadingOptions(command, options->reading);
  command
      .Examples({"headwater discrepancy 'sobol(dimension=2)' -n 1024",
                 "headwater discrepancy philox4x32 -n 1024 --dimension 2",
                 "headwater discrepancy points.csv --json"})
      .Run([options](Session& /*session*/) { return RunDiscrepancy(*options); });
}

const Registration kDiscrepancyCommand(85, DefineDiscrepancy);

}  // namespace
}  // namespace headwater::cli
