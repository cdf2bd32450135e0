// Runs a server's deep tests on one window, or on a pair, in this process.
#include <algorithm>
#include <memory>

#include "absl/strings/str_format.h"
#include "client/cli/command.h"
#include "client/cli/judging/json.h"
#include "client/cli/output.h"
#include "client/cli/seed_options.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/plots/html.h"
#include "core/statistics/engine_windows.h"
#include "core/streams/sampler.h"
#include "proto/mapping/export_file.h"
#include "proto/mapping/names.h"

namespace headwater::cli {
namespace {

constexpr double kRetestLevel = 1e-6;

struct RetestArguments {
  std::string stream;
  SeedOptions seed;
  std::string from;
  std::string substream = "0";
  std::string position = "0";
  std::string count;
  std::string against;
  std::string against_substream = "0";
  std::vector<std::string> only;
  bool json = false;
  bool fail_on_rejection = false;
};

absl::StatusOr<core::Seed> SeedToRetest(const RetestArguments& arguments) {
  HW_ASSIGN_OR_RETURN(const auto name, mapping::StreamName::Parse(arguments.stream));
  HW_ASSIGN_OR_RETURN(const v1::SeedDefinition definition, arguments.seed.Read(arguments.from));
  if (arguments.from.empty())
    return core::Seed::Make(name.seed_id, mapping::FromMessage(definition));
  HW_RETURN_IF_ERROR(CheckIsNotOutput(arguments.from));
  HW_ASSIGN_OR_RETURN(const v1::SeedExport whole, mapping::ReadExportFile("file", arguments.from));
  return mapping::RebuildSeed(whole.seed());
}

absl::StatusOr<core::Address> PlaceToRetest(const core::Seed& seed, const std::string& stream,
                                            const std::string& substream,
                                            const RetestArguments& arguments, uint64_t count) {
  HW_ASSIGN_OR_RETURN(const auto name, mapping::StreamName::Parse(stream));
  if (name.seed_id != seed.id()) {
    return core::Invalid("stream", "must be of seed '", seed.id(), "'; got ", core::Quoted(stream));
  }
  core::Address first;
  HW_ASSIGN_OR_RETURN(first.stream, seed.StreamIndex(name.name));
  HW_ASSIGN_OR_RETURN(first.substream, ParseUnrounded("substream", substream));
  HW_ASSIGN_OR_RETURN(first.position, ParseUnrounded("position", arguments.position));
  const core::Capacity& capacity = seed.engine()->traits().capacity;
  HW_RETURN_IF_ERROR(core::CheckBelow("substream", first.substream, capacity.substreams));
  HW_RETURN_IF_ERROR(core::CheckBelow("position", first.position, capacity.positions));
  HW_RETURN_IF_ERROR(
      core::CheckBelow("count (-n)", count, capacity.positions - first.position + 1));
  return first;
}

absl::StatusOr<std::vector<statistics::Result>> Retest(const core::Seed& seed,
                                                       const RetestArguments& arguments,
                                                       uint64_t count) {
  const core::Engine& engine = *seed.engine();
  if (engine.traits().dimension != 0) {
    return core::Invalid("engine", "quasi-random points are not independent by design; ",
                         "`headwater discrepancy` measures them");
  }
  HW_ASSIGN_OR_RETURN(const core::Address first,
                      PlaceToRetest(seed, arguments.stream, arguments.substream, arguments, count));
  if (!arguments.against.empty()) {
    HW_ASSIGN_OR_RETURN(
        const core::Address second,
        PlaceToRetest(seed, arguments.against, arguments.against_substream, arguments, count));
    if (second == first) return core::Invalid("against", "must be another stream or substream");
    return statistics::TestWindowPair(engine, first, second, count);
  }
  statistics::WindowTest test(engine, first, count);
  std::optional<std::vector<statistics::Result>> results;
  while (!results) results = test.TakeTurn();
  return *std::move(results);
}

absl::Status KeepOnly(const std::vector<std::string>& tests,
                      std::vector<statistics::Result>& results) {
  if (results.empty()) return core::Invalid("count (-n)", "is too small for any test");
  if (tests.empty()) return absl::OkStatus();
  for (const std::string& test : tests) {
    if (std::ranges::count(results, test, &statistics::Result::test) != 0) continue;
    std::vector<absl::string_view> names;
    names.reserve(results.size());
    for (const statistics::Result& result : results) names.emplace_back(result.test);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return core::Invalid("only", "this window gets no test ", core::Quoted(test), "; ",
                         core::Suggestion(test, names));
  }
  std::erase_if(results, [&](const statistics::Result& result) {
    return std::ranges::count(tests, result.test) == 0;
  });
  return absl::OkStatus();
}

absl::Status RunRetest(const RetestArguments& arguments) {
  const bool pair = !arguments.against.empty();
  if (!pair && arguments.against_substream != "0") {
    return core::Invalid("against-substream", "needs --against");
  }
  HW_ASSIGN_OR_RETURN(const uint64_t count, ParseWhole("count (-n)", arguments.count, 1,
                                                       pair ? statistics::kLargestPairWindow
                                                            : statistics::kLargestWindow));
  HW_ASSIGN_OR_RETURN(const core::Seed seed, SeedToRetest(arguments));
  HW_ASSIGN_OR_RETURN(std::vector<statistics::Result> results, Retest(seed, arguments, count));
  HW_RETURN_IF_ERROR(KeepOnly(ListedItems(arguments.only), results));

  const statistics::Summary summary = statistics::Summarise(results, kRetestLevel);
  Json tests = Json::array();
  std::vector<std::vector<std::string>> rows = {{"test", "statistic", "p-value", "bound"}};
  for (const statistics::Result& result : results) {
    tests.push_back({{"test", result.test},
                     {"variant", result.variant},
                     {"statistic", result.statistic},
                     {"p_value", result.p_value},
                     {"p_bound", result.p_bound}});
    rows.push_back({absl::StrCat(result.test, " ", result.variant),
                    absl::StrFormat("%.6g", result.statistic), plots::Brief(result.p_value),
                    plots::Brief(result.p_bound)});
  }
  absl::Status verdict = arguments.fail_on_rejection && summary.rejected
                             ? absl::FailedPreconditionError("the values were rejected")
                             : absl::OkStatus();
  if (arguments.json) {
    HW_RETURN_IF_ERROR(Print(JsonText({{"verdict", summary.rejected ? "rejected" : "not rejected"},
                                       {"rejected", summary.rejected},
                                       {"summary", summary.text},
                                       {"count", count},
                                       {"tests", std::move(tests)}})));
    return verdict;
  }
  HW_RETURN_IF_ERROR(Print(absl::StrCat(plots::Grouped(count), " uniforms of ", arguments.stream,
                                        pair ? " against as many of " : "", arguments.against,
                                        ", on ", seed.definition().engine.substr(0, 200), "\n\n")));
  HW_RETURN_IF_ERROR(PrintTable(rows));
  HW_RETURN_IF_ERROR(Print(absl::StrCat("\n", summary.text, "\n")));
  return verdict;
}

void DefineRetest(Command& program) {
  const auto arguments = std::make_shared<RetestArguments>();
  Command command = program.Subcommand(
      "retest", "Run a server's deep tests on a stream, or on a pair; needs no server");
  command.StreamName(arguments->stream, "SEED_ID/NAME; the options define the seed")
      .Option("-n,--count", arguments->count, "How many uniforms: up to 2^30, or 2^18 for a pair")
      .Option("--substream", arguments->substream, "A replication's number, or a claim")
      .Option("--position", arguments->position, "Uniforms into the substream")
      .Option("--against", arguments->against, "A stream of the same seed to compare it with")
      .Option("--against-substream", arguments->against_substream, "That stream's substream")
      .Option("--only", arguments->only, "Show only these tests")
      .Flag("--fail-on-rejection", arguments->fail_on_rejection, "Exit with 1 if it is rejected")
      .JsonFlag(arguments->json);
  arguments->seed.AddTo(command);
  command.Option("--from", arguments->from, "Take the seed from this export")
      .Examples({"headwater retest old/0 --engine randu -n 4096",
                 "headwater retest demo/arrivals --against demo/service -n 2^16"})
      .Run([arguments](Session& /*session*/) { return RunRetest(*arguments); },
           [arguments] { return arguments->count.empty() ? "--count" : ""; });
}

const Registration kRetestCommand(21, DefineRetest);

}  // namespace
}  // namespace headwater::cli
