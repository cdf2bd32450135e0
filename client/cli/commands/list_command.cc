#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "client/cli/command.h"
#include "client/cli/output.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "proto/mapping/listing.h"

namespace headwater::cli {
namespace {

struct ListArguments {
  std::string kind;
  std::string name;
  bool json = false;
};

using ListRows = std::vector<std::vector<std::string>>;
using ParameterInfos = google::protobuf::RepeatedPtrField<v1::ParameterInfo>;

template <typename Info>
std::string Signature(const Info& info) {
  if (info.parameters().empty()) return info.name();
  const auto append = [](std::string* out, const v1::ParameterInfo& parameter) {
    absl::StrAppend(out, parameter.name(), parameter.default_value().empty() ? "" : "=",
                    parameter.default_value());
  };
  return absl::StrCat(info.name(), "(", absl::StrJoin(info.parameters(), ",", append), ")");
}

std::string GradeName(v1::EngineGrade grade) {
  const std::string name = absl::AsciiStrToLower(v1::EngineGrade_Name(grade));
  return absl::StrReplaceAll(name, {{"engine_grade_", ""}, {"_", "-"}});
}

void AddParameterRows(const ParameterInfos& parameters, ListRows& rows) {
  for (const v1::ParameterInfo& parameter : parameters) {
    std::string usual = parameter.required() ? "required" : "optional";
    if (!parameter.default_value().empty()) usual = "default " + parameter.default_value();
    rows.push_back({"  " + parameter.name(),
                    absl::StrCat(parameter.description(), "; ", parameter.range(), "; ", usual)});
  }
}

std::vector<std::string> ListLine(const v1::EngineInfo& engine) {
  return {engine.name(),       GradeName(engine.grade()), engine.streams(),
          engine.substreams(), engine.positions(),        engine.summary()};
}

std::vector<std::string> ListLine(const v1::DistributionInfo& law) {
  return {law.name(), law.family(), law.summary()};
}

std::vector<std::string> ListLine(const v1::TestInfo& test) {
  return {test.name(), test.family(), absl::StrCat(test.fewest_values()), test.summary()};
}

ListRows ListDetails(const v1::EngineInfo& engine) {
  ListRows rows = {{"spec", Signature(engine)}};
  AddParameterRows(engine.parameters(), rows);
  rows.insert(rows.end(), {{"summary", engine.summary()},
                           {"grade", GradeName(engine.grade())},
                           {"use instead", engine.better()},
                           {"period", engine.period()},
                           {"--state", engine.state()},
                           {"--like", absl::StrJoin(engine.likes(), ", ")},
                           {"spacing", engine.spacing()},
                           {"example", engine.example()},
                           {"  streams", engine.streams()},
                           {"  substreams", engine.substreams()},
                           {"  positions", engine.positions()}});
  return rows;
}

ListRows ListDetails(const v1::DistributionInfo& law) {
  ListRows rows = {{"spec", Signature(law)}};
  AddParameterRows(law.parameters(), rows);
  rows.insert(rows.end(), {{"summary", law.summary()},
                           {"positions", law.positions()},
                           {"NumPy", law.numpy()},
                           {"SciPy", law.scipy()},
                           {"R", law.r()}});
  for (const std::string& example : law.examples()) rows.push_back({"example", example});
  return rows;
}

ListRows ListDetails(const v1::TestInfo& test) {
  return {{"name", test.name()},
          {"family", test.family()},
          {"summary", test.summary()},
          {"fewest values", absl::StrCat(test.fewest_values())}};
}

template <typename Info>
absl::Status PrintList(const ListArguments& arguments,
                       const google::protobuf::RepeatedPtrField<Info>& infos,
                       std::vector<std::string> headings) {
  ListRows rows = {std::move(headings)};
  std::vector<std::string> objects;
  std::vector<absl::string_view> names;
  for (const Info& info : infos) {
    if (info.name() == arguments.name) {
      rows = ListDetails(info);
      std::erase_if(rows, [](const auto& row) { return row[1].empty(); });
      return arguments.json ? Print(ToJson(info)) : PrintTable(rows);
    }
    rows.push_back(ListLine(info));
    objects.emplace_back(absl::StripSuffix(ToJson(info), "\n"));
    names.emplace_back(info.name());
  }
  if (!arguments.name.empty()) {
    return core::Invalid("name", "unknown name ", core::Quoted(arguments.name), "; ",
                         core::Suggestion(arguments.name, names));
  }
  if (arguments.json) return Print("[" + absl::StrJoin(objects, ",\n") + "]\n");
  return PrintTable(rows);
}

absl::Status RunList(const ListArguments& arguments) {
  if (arguments.kind == "engines") {
    return PrintList(arguments, mapping::ListEngines(),
                     {"ENGINE", "GRADE", "STREAMS", "SUBSTREAMS", "POSITIONS", "SUMMARY"});
  }
  if (arguments.kind == "distributions" || arguments.kind == "laws") {
    return PrintList(arguments, mapping::ListDistributions(), {"LAW", "FAMILY", "SUMMARY"});
  }
  if (arguments.kind == "tests") {
    return PrintList(arguments, mapping::ListTests(), {"TEST", "FAMILY", "FEWEST", "SUMMARY"});
  }
  return core::Invalid("kind", "must be one of engines, distributions, tests; got ",
                       core::Quoted(arguments.kind));
}

void DefineList(Command& program) {
  const auto arguments = std::make_shared<ListArguments>();
  program.Subcommand("list", "List the engines, distributions or tests; needs no server")
      .Required("kind", arguments->kind, "engines, distributions (or laws), or tests")
      .Option("name", arguments->name, "Show this one in full, with its parameters")
      .JsonFlag(arguments->json)
      .Examples({"headwater list engines", "headwater list distributions gamma"})
      .Run([arguments](Session& /*none*/) { return RunList(*arguments); });
}

const Registration kListCommand(190, DefineList);

}  // namespace
}  // namespace headwater::cli
