#include <map>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "absl/time/clock.h"
#include "client/cli/command.h"
#include "client/cli/judging/json.h"
#include "client/cli/output.h"
#include "client/cli/session.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/plots/html.h"
#include "core/spec/spec.h"
#include "headwater/v1/monitor_service.pb.h"

namespace headwater::cli {
namespace {

using plots::Brief;
using plots::Grouped;

struct HealthArguments {
  bool OneStream() const { return absl::StrContains(target, '/'); }

  std::string target;
  std::string interval = "1";
  bool json = false;
  bool watch = false;
  bool lift_block = false;
};

std::string StatusWord(v1::HealthStatus status) {
  return absl::AsciiStrToLower(absl::StripPrefix(v1::HealthStatus_Name(status), "HEALTH_STATUS_"));
}

std::string StatusPhrase(const v1::StreamHealth& health) {
  return StatusWord(health.status()) + (health.blocked() ? ", blocked" : "");
}

std::string UtcText(absl::Time time) {
  return absl::FormatTime("%FT%TZ", time, absl::UTCTimeZone());
}

Json ResultAsJson(const v1::Evidence& result) {
  Json entry;
  entry["test"] = result.test();
  entry["variant"] = result.variant();
  entry["distribution"] = result.distribution();
  // As text, since many readers of JSON round 64-bit numbers.
  entry["substream"] = absl::StrCat(result.substream());
  entry["position"] = absl::StrCat(result.position());
  entry["count"] = result.count();
  if (result.has_other_stream()) {
    entry["other_stream"] = result.other_stream();
    entry["other_substream"] = absl::StrCat(result.other_substream());
  }
  if (result.has_coordinate()) entry["coordinate"] = result.coordinate();
  if (result.antithetic()) entry["antithetic"] = true;
  if (result.has_random_seed()) entry["random_seed"] = result.random_seed();
  entry["statistic"] = result.statistic();
  entry["p_value"] = result.p_value();
  entry["p_bound"] = result.p_bound();
  entry["threshold"] = result.threshold();
  entry["command"] = result.command();
  entry["time"] = UtcText(absl::FromUnixSeconds(result.time().seconds()));
  return entry;
}

Json ResultsAsJson(const google::protobuf::RepeatedPtrField<v1::Evidence>& results) {
  Json list = Json::array();
  for (const v1::Evidence& result : results) list.push_back(ResultAsJson(result));
  return list;
}

std::string OutcomeWord(const v1::Suspicion& suspicion) {
  return absl::AsciiStrToLower(
      absl::StripPrefix(v1::Suspicion::Outcome_Name(suspicion.outcome()), "OUTCOME_"));
}

Json HealthAsJson(const v1::StreamHealth& health, bool with_history) {
  Json json;
  json["status"] = StatusWord(health.status());
  json["stream"] = health.stream();
  json["blocked"] = health.blocked();
  json["reason"] = health.reason();
  json["next_step"] = health.next_step();
  json["coverage"] = health.coverage();
  json["engine_grade"] = health.engine_grade();
  json["monitor_off"] = health.monitor_off();
  json["served_values"] = health.served_values();
  json["audited_values"] = health.audited_values();
  json["screened_values"] = health.screened_values();
  json["deep_tested_values"] = health.deep_tested_values();
  json["recomputed_values"] = health.recomputed_values();
  json["largest_window"] = health.largest_window();
  json["read_ahead_values"] = health.read_ahead_values();
  json["waiting_tests"] = health.waiting_tests();
  json["pair_tests"] = health.pair_tests();
  json["suspicions_raised"] = health.suspicions_raised();
  json["suspicions_cleared"] = health.suspicions_cleared();
  json["confirmations"] = health.confirmations();
  Json& notes = json["notes"] = Json::array();
  for (const std::string& note : health.notes()) notes.push_back(note);
  json["evidence"] = ResultsAsJson(health.evidence());
  if (!with_history) return json;
  Json& suspicions = json["suspicions"] = Json::array();
  for (const v1::Suspicion& suspicion : health.suspicions()) {
    suspicions.push_back({{"outcome", OutcomeWord(suspicion)},
                          {"checked_values", suspicion.checked_values()},
                          {"evidence", ResultAsJson(suspicion.evidence())}});
  }
  json["history"] = ResultsAsJson(health.history());
  return json;
}

std::string EvidenceLine(const v1::Evidence& result) {
  return absl::StrCat(result.test(), result.variant().empty() ? "" : " ", result.variant(),
                      ": statistic ", Brief(result.statistic()), ", p-value ",
                      Brief(result.p_value()), ", bound ", Brief(result.p_bound()), ", threshold ",
                      Brief(result.threshold()));
}

std::string WindowLine(const v1::Evidence& result) {
  const std::string values =
      absl::StrCat(Grouped(result.count()), " of ", result.distribution().substr(0, 200));
  if (result.has_random_seed()) return values + " on a seed chosen at random";
  const std::string against =
      absl::StrCat(", against ", result.other_stream(), ", substream ", result.other_substream());
  return absl::StrCat(values, " at substream ", result.substream(), ", position ",
                      result.position(), result.has_other_stream() ? against : "");
}

// Sentences, in lines of about 80 characters. A command in backticks stays on one line.
void AddParagraph(std::string heading, absl::string_view text,
                  std::vector<std::vector<std::string>>& rows) {
  constexpr size_t kWidth = 72;
  std::string line;
  bool in_command = false;
  for (const char character : text) {
    in_command ^= character == '`';
    if (character != ' ' || in_command || line.size() < kWidth) {
      line += character;
    } else {
      rows.push_back({std::exchange(heading, ""), std::exchange(line, "")});
    }
  }
  if (!line.empty()) rows.push_back({heading, line});
}

absl::Status PrintOneHealth(const v1::StreamHealth& health, bool json) {
  if (json) return Print(JsonText(HealthAsJson(health, true)));
  std::vector<std::vector<std::string>> rows = {{"stream", health.stream()},
                                                {"status", StatusPhrase(health)}};
  AddParagraph("why", health.reason(), rows);
  AddParagraph("what to do", health.next_step(), rows);
  AddParagraph("known", health.coverage(), rows);
  AddParagraph("engine grade", health.engine_grade(), rows);
  rows.insert(rows.end(), {{"served", Grouped(health.served_values()) + " values"},
                           {"screened", Grouped(health.screened_values())},
                           {"deep-tested", Grouped(health.deep_tested_values())},
                           {"recomputed", Grouped(health.recomputed_values())},
                           {"confirmations", Grouped(health.confirmations())}});
  for (const std::string& note : health.notes()) rows.push_back({"note", note});
  for (const v1::Suspicion& suspicion : health.suspicions()) {
    if (suspicion.outcome() != v1::Suspicion::OUTCOME_CLEARED) continue;
    rows.push_back({"cleared", EvidenceLine(suspicion.evidence())});
    rows.push_back({"", absl::StrCat("not found again in ", Grouped(suspicion.checked_values()))});
  }
  for (const v1::Evidence& result : health.evidence()) {
    rows.push_back({"evidence", EvidenceLine(result)});
    rows.push_back({"", WindowLine(result)});
    if (!result.command().empty()) rows.push_back({"reproduce", result.command()});
  }
  return PrintTable(rows);
}

absl::Status PrintHealthList(const std::vector<v1::StreamHealth>& streams, bool json) {
  if (json) {
    Json list = Json::array();
    v1::HealthStatus worst = v1::HEALTH_STATUS_UNTESTED;
    for (const v1::StreamHealth& health : streams) {
      list.push_back(HealthAsJson(health, false));
      worst = std::max(worst, health.status());
    }
    Json all;
    all["status"] = StatusWord(worst);
    all["streams"] = std::move(list);
    return Print(JsonText(all));
  }
  std::vector<std::vector<std::string>> rows = {
      {"stream", "status", "served", "screened", "deep-tested", "largest window", "evidence"}};
  for (const v1::StreamHealth& health : streams) {
    rows.push_back({health.stream(), StatusPhrase(health), Grouped(health.served_values()),
                    Grouped(health.screened_values()), Grouped(health.deep_tested_values()),
                    Grouped(health.largest_window()),
                    health.evidence().empty() ? "" : health.evidence(0).test()});
  }
  return PrintTable(rows);
}

absl::StatusOr<std::vector<v1::StreamHealth>> FetchHealth(Session& session,
                                                          const HealthArguments& arguments) {
  std::vector<v1::StreamHealth> streams;
  if (arguments.OneStream()) {
    v1::GetHealthRequest request;
    request.set_stream(arguments.target);
    v1::GetHealthResponse response;
    HW_RETURN_IF_ERROR(session.Call("MonitorService/GetHealth", request, response));
    streams.push_back(response.health());
    return streams;
  }
  v1::ListHealthRequest request;
  request.set_seed_id(arguments.target);
  request.set_page_size(1000);
  do {
    v1::ListHealthResponse page;
    HW_RETURN_IF_ERROR(session.Call("MonitorService/ListHealth", request, page));
    streams.insert(streams.end(), page.streams().begin(), page.streams().end());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return streams;
}

std::string ChangeLine(const v1::StreamHealth& health, const std::string& before, bool json) {
  const std::string time = UtcText(absl::Now());
  if (json) {
    Json change = HealthAsJson(health, false);
    change["time"] = time;
    return JsonText(change, -1);
  }
  return absl::StrCat(time, "  ", health.stream(), "  ", before, before.empty() ? "" : " -> ",
                      StatusPhrase(health), health.evidence().empty() ? "" : "  ",
                      health.evidence().empty() ? "" : EvidenceLine(health.evidence(0)), "\n");
}

// Until it is interrupted. It outlasts an outage, but not a server that has never answered.
absl::Status WatchHealth(Session& session, const HealthArguments& arguments) {
  HW_ASSIGN_OR_RETURN(const core::Number seconds,
                      core::ParseNumber("interval", arguments.interval));
  if (seconds.real < 0.05 || seconds.real > 86400) {
    return core::Invalid("interval", "must be from 0.05 to 86400 seconds; got ",
                         core::Quoted(arguments.interval));
  }
  std::map<std::string, std::string> known;
  for (bool first = true;; first = false) {
    const absl::StatusOr<std::vector<v1::StreamHealth>> streams = FetchHealth(session, arguments);
    if (streams.ok()) {
      for (const v1::StreamHealth& health : *streams) {
        const std::string before = std::exchange(known[health.stream()], StatusPhrase(health));
        if (before == StatusPhrase(health)) continue;
        HW_RETURN_IF_ERROR(Print(ChangeLine(health, before, arguments.json)));
      }
    } else if (absl::IsNotFound(streams.status()) ||
               (!first && absl::IsUnavailable(streams.status()))) {
      Warn(absl::StrCat(streams.status().message(), "; still watching"));
    } else {
      return streams.status();
    }
    absl::SleepFor(absl::Seconds(seconds.real));
  }
}

absl::Status RunHealth(Session& session, const HealthArguments& arguments) {
  if (arguments.lift_block) {
    if (!arguments.OneStream())
      return core::Invalid("lift-block", "needs one stream, as SEED_ID/NAME");
    v1::LiftBlockRequest request;
    request.set_stream(arguments.target);
    v1::LiftBlockResponse response;
    HW_RETURN_IF_ERROR(session.Call("MonitorService/LiftBlock", request, response));
  }
  if (arguments.watch) return WatchHealth(session, arguments);
  HW_ASSIGN_OR_RETURN(const std::vector<v1::StreamHealth> streams, FetchHealth(session, arguments));
  return arguments.OneStream() ? PrintOneHealth(streams.front(), arguments.json)
                               : PrintHealthList(streams, arguments.json);
}

void DefineHealth(Command& program) {
  const auto arguments = std::make_shared<HealthArguments>();
  program.Subcommand("health", "Show what the server's tests say of streams")
      .Option("target,--stream,--id", arguments->target,
              "SEED_ID or SEED_ID/NAME; all streams by default")
      .JsonFlag(arguments->json, "Print JSON; with --watch, one object a line")
      .Flag("--watch", arguments->watch, "Print each status, then each change, until interrupted")
      .Option("--interval", arguments->interval, "Seconds between looks, with --watch")
      .Flag("--lift-block", arguments->lift_block, "Serve a blocked stream again; it stays failed")
      .Examples({"headwater health", "headwater health pricing-2027/paths --json",
                 "headwater health pricing-2027 --watch"})
      .Run([arguments](Session& session) { return RunHealth(session, *arguments); });
}

const Registration kHealthCommand(20, DefineHealth);

}  // namespace
}  // namespace headwater::cli
