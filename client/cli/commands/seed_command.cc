// seed create, seed show and seed list.
#include <cstdio>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/time/time.h"
#include "client/cli/command.h"
#include "client/cli/output.h"
#include "client/cli/seed_options.h"
#include "client/cli/session.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/streams/seed.h"
#include "headwater/v1/seed_service.pb.h"

namespace headwater::cli {
namespace {

struct SeedArguments {
  std::string id;
  SeedOptions definition;
  std::string on_failure = "flag";
  std::string description;
  bool json = false;
};

using SeedTable = std::vector<std::vector<std::string>>;

// Whoever may write a description must not thereby control another user's terminal.
std::string OnOneLine(absl::string_view text, size_t longest = SIZE_MAX) {
  size_t end = std::min(text.size(), longest);
  while (end < text.size() && (text[end] & 0xC0) == 0x80) ++end;
  std::string line(text.substr(0, end));
  std::ranges::replace_if(line, absl::ascii_iscntrl, ' ');
  return end < text.size() ? line + "..." : line;
}

std::string LedgerTime(const google::protobuf::Timestamp& time) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", absl::FromUnixSeconds(time.seconds()),
                          absl::UTCTimeZone());
}

absl::Status PrintSeed(const v1::Seed& seed) {
  const v1::SeedDefinition& definition = seed.definition();
  SeedTable rows = {
      {"id", seed.id()},
      {"engine", OnOneLine(definition.engine(), 200)},
      {"seed", definition.value()},
      {"state", OnOneLine(absl::StrJoin(definition.state(), ","), 200)},
      {"like", definition.like()},
      {"spacing", definition.spacing()},
      {"on failure", seed.on_failure() == v1::FAILURE_POLICY_BLOCK ? "block" : "flag"},
      {"fingerprint", seed.fingerprint()},
      {"created", LedgerTime(seed.create_time())},
      {"description", OnOneLine(seed.description())}};
  std::erase_if(rows, [](const auto& row) { return row[1].empty(); });
  return PrintTable(rows);
}

std::vector<std::string> CellsOf(const v1::Seed& seed) {
  return {seed.id(), OnOneLine(seed.definition().engine(), 40), LedgerTime(seed.create_time()),
          OnOneLine(seed.description(), 60)};
}

std::vector<std::string> CellsOf(const v1::StreamRecord& stream) {
  return {stream.stream(), absl::StrCat(stream.index()), LedgerTime(stream.create_time()),
          OnOneLine(stream.description())};
}

std::vector<std::string> CellsOf(const v1::Claim& claim) {
  return {claim.stream(), claim.worker(),
          absl::StrCat(claim.substream(), claim.displaced() ? " (displaced)" : ""),
          LedgerTime(claim.create_time())};
}

std::vector<std::string> CellsOf(const v1::Cursor& cursor) {
  return {cursor.stream(), absl::StrCat(cursor.substream()),
          absl::StrCat(cursor.exhausted() ? "used up" : absl::StrCat(cursor.position()),
                       cursor.has_hold() ? " (held)" : "")};
}

// Prints every page of a listing, after `lead`: as a JSON array, or as a table if it has rows.
template <typename Request, typename Response, typename Record>
absl::Status PrintListing(Session& session, Request request,
                          const google::protobuf::RepeatedPtrField<Record>& (Response::*records)()
                              const,
                          bool json, absl::string_view lead, std::vector<std::string> headings) {
  const std::string method =
      "SeedService/" + absl::StrReplaceAll(Request::descriptor()->name(), {{"Request", ""}});
  request.set_page_size(1000);
  SeedTable rows = {std::move(headings)};
  std::vector<std::string> objects;
  do {
    Response response;
    HW_RETURN_IF_ERROR(session.Call(method, request, response));
    for (const Record& record : (response.*records)()) {
      if (json) {
        objects.emplace_back(absl::StripAsciiWhitespace(ToJson(record)));
      } else {
        rows.push_back(CellsOf(record));
      }
    }
    request.set_page_token(response.next_page_token());
  } while (!request.page_token().empty());
  if (json) return Print(absl::StrCat(lead, "[", absl::StrJoin(objects, ", "), "]"));
  if (rows.size() == 1) return absl::OkStatus();
  HW_RETURN_IF_ERROR(Print(lead));
  return PrintTable(rows);
}

absl::StatusOr<v1::CreateSeedRequest> CreationRequest(const SeedArguments& arguments) {
  HW_RETURN_IF_ERROR(core::CheckName("seed ID", arguments.id));
  if (arguments.on_failure != "flag" && arguments.on_failure != "block") {
    return core::Invalid("--on-failure", "must be flag or block; got ",
                         core::Quoted(arguments.on_failure));
  }
  HW_RETURN_IF_ERROR(CheckUtf8("--description", arguments.description));
  v1::CreateSeedRequest request;
  request.set_id(arguments.id);
  request.set_description(arguments.description);
  request.set_on_failure(arguments.on_failure == "block" ? v1::FAILURE_POLICY_BLOCK
                                                         : v1::FAILURE_POLICY_FLAG);
  HW_ASSIGN_OR_RETURN(*request.mutable_definition(), arguments.definition.Read());
  return request;
}

absl::Status RunSeedCreate(Session& session, const SeedArguments& arguments) {
  HW_ASSIGN_OR_RETURN(const v1::CreateSeedRequest request, CreationRequest(arguments));
  v1::CreateSeedResponse response;
  HW_RETURN_IF_ERROR(session.Call("SeedService/CreateSeed", request, response));
  for (const std::string& warning : response.warnings()) Warn(warning);
  if (!response.created()) std::fputs("the seed was already there, with these settings\n", stderr);
  return arguments.json ? Print(ToJson(response.seed())) : PrintSeed(response.seed());
}

absl::Status RunSeedShow(Session& session, const SeedArguments& arguments) {
  HW_RETURN_IF_ERROR(core::CheckName("seed ID", arguments.id));
  const bool json = arguments.json;
  v1::GetSeedRequest request;
  v1::GetSeedResponse response;
  request.set_id(arguments.id);
  HW_RETURN_IF_ERROR(session.Call("SeedService/GetSeed", request, response));
  HW_RETURN_IF_ERROR(json ? Print("{\"seed\": " + ToJson(response.seed()))
                          : PrintSeed(response.seed()));
  v1::ListStreamsRequest streams;
  v1::ListClaimsRequest claims;
  v1::ListCursorsRequest cursors;
  streams.set_seed_id(arguments.id);
  claims.set_parent(arguments.id);
  cursors.set_parent(arguments.id);
  HW_RETURN_IF_ERROR(PrintListing(session, streams, &v1::ListStreamsResponse::streams, json,
                                  json ? ", \"streams\": " : "\n",
                                  {"STREAM", "INDEX", "CHECKED OUT", "DESCRIPTION"}));
  HW_RETURN_IF_ERROR(PrintListing(session, claims, &v1::ListClaimsResponse::claims, json,
                                  json ? ",\n\"claims\": " : "\n",
                                  {"STREAM", "WORKER", "SUBSTREAM", "CLAIMED"}));
  HW_RETURN_IF_ERROR(PrintListing(session, cursors, &v1::ListCursorsResponse::cursors, json,
                                  json ? ",\n\"cursors\": " : "\n",
                                  {"STREAM", "SUBSTREAM", "CURSOR"}));
  return Print(json ? "}\n" : "");
}

absl::Status RunSeedList(Session& session, const SeedArguments& arguments) {
  if (!arguments.id.empty()) HW_RETURN_IF_ERROR(core::CheckName("prefix", arguments.id));
  v1::ListSeedsRequest request;
  request.set_prefix(arguments.id);
  HW_RETURN_IF_ERROR(PrintListing(session, request, &v1::ListSeedsResponse::seeds, arguments.json,
                                  "", {"ID", "ENGINE", "CREATED", "DESCRIPTION"}));
  return Print(arguments.json ? "\n" : "");
}

void DefineSeed(Command& program) {
  const auto arguments = std::make_shared<SeedArguments>();
  Command seed = program.Subcommand("seed", "Create a seed, or see what the ledger holds");
  seed.Examples({"headwater seed create thesis --engine mrg32k3a --seed 42",
                 "headwater seed show thesis", "headwater seed list"});
  Command create = seed.Subcommand("create", "Fix an experiment's engine and seed value, for good");
  create.Required("ID,--id", arguments->id, "1 to 128 characters of A-Z a-z 0-9 . _ = -");
  arguments->definition.AddTo(create);
  create
      .Option("--on-failure", arguments->on_failure,
              "flag or block a stream that fails its health tests")
      .Option("--description", arguments->description, "Free text of up to 4,096 bytes")
      .JsonFlag(arguments->json, "Print the seed as JSON")
      .Examples({"headwater seed create pricing-2027 --description 'Paths for table 3'",
                 "headwater seed create queue --engine mrg32k3a --seed 42 --like r",
                 "headwater seed create toy --engine 'lcg(a=17,c=43,m=100)' --state 27 "
                 "--spacing none"})
      .Run([arguments](Session& session) { return RunSeedCreate(session, *arguments); });
  seed.Subcommand("show", "Show a seed, its streams, who claimed what, and its cursors")
      .Required("ID,--id", arguments->id, "The seed's ID")
      .JsonFlag(arguments->json)
      .Examples({"headwater seed show pricing-2027"})
      .Run([arguments](Session& session) { return RunSeedShow(session, *arguments); });
  seed.Subcommand("list", "List the seeds that you may read")
      .Option("PREFIX", arguments->id, "Only IDs that start with this")
      .JsonFlag(arguments->json)
      .Examples({"headwater seed list pricing-"})
      .Run([arguments](Session& session) { return RunSeedList(session, *arguments); });
}

const Registration kSeedCommand(10, DefineSeed);

}  // namespace
}  // namespace headwater::cli
