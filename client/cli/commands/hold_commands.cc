#include "client/cli/commands/hold_commands.h"

#include <google/protobuf/util/time_util.h>

#include "client/cli/output.h"
#include "client/cli/session.h"
#include "core/base/status.h"

namespace headwater::cli {
namespace {

struct HoldArguments {
  std::string parent;
  std::vector<std::string> substreams;
  std::string advance;
  bool all = false;
  bool unlisted = false;
  bool json = false;
};

std::vector<std::string> PlaceOfCursor(const v1::Cursor& cursor) {
  return {cursor.stream(), absl::StrCat(cursor.substream()),
          cursor.exhausted() ? "used up" : absl::StrCat(cursor.position())};
}

std::string HeldSince(const v1::CursorHold& hold) {
  using google::protobuf::util::TimeUtil;
  return TimeUtil::ToString(TimeUtil::SecondsToTimestamp(hold.create_time().seconds()));
}

void NoteUnlisted(const v1::ListHoldsResponse& holds) {
  if (!holds.has_unlisted()) return;
  Note(
      "the ledger was restored, and also holds the cursors that it has no record of. Each is "
      "listed once a caller tries it; `headwater cursor release --unlisted` lets the rest start at "
      "0");
}

absl::Status ListHolds(Session& session, const HoldArguments& arguments) {
  v1::ListHoldsRequest request;
  request.set_parent(arguments.parent);
  request.set_page_size(1000);
  std::vector<std::vector<std::string>> rows = {
      {"STREAM", "SUBSTREAM", "CURSOR", "SEEN", "CAUSE", "SINCE"}};
  v1::ListHoldsResponse page, all;
  do {
    HW_RETURN_IF_ERROR(session.Call("SeedService/ListHolds", request, page));
    for (const v1::Cursor& cursor : page.cursors()) {
      const v1::CursorHold& hold = cursor.hold();
      std::vector<std::string>& row = rows.emplace_back(PlaceOfCursor(cursor));
      row.insert(row.end(),
                 {hold.seen_position() == 0 ? "-" : absl::StrCat(hold.seen_position()),
                  hold.cause() == v1::HOLD_CAUSE_BEHIND ? "behind" : "restored", HeldSince(hold)});
    }
    if (arguments.json) all.MergeFrom(page);
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  NoteUnlisted(page);
  all.clear_next_page_token();
  if (arguments.json) return Print(ToJson(all));
  return rows.size() == 1 ? absl::OkStatus() : PrintTable(rows);
}

absl::Status ReleaseHolds(Session& session, const HoldArguments& arguments) {
  if (arguments.all && !arguments.parent.empty()) {
    return core::Invalid("--all", "takes no seed or stream");
  }
  v1::ReleaseCursorsRequest request;
  request.set_parent(arguments.parent);
  request.set_unlisted(arguments.unlisted);
  HW_ASSIGN_OR_RETURN(const uint64_t positions, ParseUnrounded("--advance", arguments.advance));
  request.set_positions(positions);
  for (const std::string& text : arguments.substreams) {
    HW_ASSIGN_OR_RETURN(const uint64_t substream, ParseUnrounded("substream", text));
    request.add_substreams(substream);
  }
  std::vector<std::vector<std::string>> rows = {{"STREAM", "SUBSTREAM", "CURSOR"}};
  v1::ReleaseCursorsResponse released, all;
  do {
    HW_RETURN_IF_ERROR(session.Call("SeedService/ReleaseCursors", request, released));
    for (const v1::Cursor& cursor : released.cursors()) rows.push_back(PlaceOfCursor(cursor));
    if (arguments.json) all.mutable_cursors()->MergeFrom(released.cursors());
  } while (released.more());
  if (rows.size() == 1) Note("no listed cursor there was held, so none has moved");
  if (arguments.json || rows.size() > 1) {
    HW_RETURN_IF_ERROR(arguments.json ? Print(ToJson(all)) : PrintTable(rows));
  }
  if (!arguments.substreams.empty()) return absl::OkStatus();
  v1::ListHoldsRequest rest;
  v1::ListHoldsResponse holds;
  rest.set_parent(arguments.parent);
  HW_RETURN_IF_ERROR(session.Call("SeedService/ListHolds", rest, holds));
  NoteUnlisted(holds);
  return absl::OkStatus();
}

}  // namespace

void DefineHoldCommands(Command& cursor) {
  const auto arguments = std::make_shared<HoldArguments>();
  cursor.Subcommand("holds", "List the cursors that are held after a restore")
      .Option("parent,--stream,--id", arguments->parent,
              "SEED_ID or SEED_ID/NAME; by default, every seed")
      .JsonFlag(arguments->json)
      .Run([arguments](Session& session) { return ListHolds(session, *arguments); });
  cursor.Subcommand("release", "Move held cursors past all that was given out, and free them")
      .Option("parent,--stream,--id", arguments->parent, "SEED_ID or SEED_ID/NAME")
      .Flag("--all", arguments->all, "Every seed")
      .Option("--substream", arguments->substreams, "Only this cursor of the stream, listed or not")
      .Required("--advance,--positions", arguments->advance,
                "More positions than any of them can have given out since the backup")
      .Flag("--unlisted", arguments->unlisted,
            "Also free the cursors that the ledger has no record of, which then start at 0")
      .JsonFlag(arguments->json)
      .Examples({"headwater cursor release queue/arrivals --substream 0 --advance 2^40",
                 "headwater cursor release --all --advance 2^40"})
      .Run([arguments](Session& session) { return ReleaseHolds(session, *arguments); },
           [arguments] {
             return arguments->all || !arguments->parent.empty() ? "" : "parent or --all";
           });
}

}  // namespace headwater::cli
