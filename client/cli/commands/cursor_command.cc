#include "client/cli/command.h"
#include "client/cli/commands/hold_commands.h"
#include "client/cli/judging/json.h"
#include "client/cli/output.h"
#include "client/cli/session.h"
#include "core/base/integers.h"
#include "core/base/status.h"
#include "headwater/client.h"

namespace headwater::cli {
namespace {

struct CursorArguments {
  std::string stream;
  std::string substream = "0";
  std::string amount = "0";
  bool json = false;
};

// Large numbers are strings in JSON, since many readers would round them.
absl::Status PrintPosition(const CursorArguments& arguments, uint64_t substream,
                           core::Int128 position) {
  if (!arguments.json) return Print(core::Decimal(position) + "\n");
  return Print(JsonText({{"stream", arguments.stream},
                         {"substream", absl::StrCat(substream)},
                         {"position", core::Decimal(position)}}));
}

// It checks nothing out, so a mistyped name creates nothing.
absl::Status ShowCursor(Session& session, const CursorArguments& arguments, uint64_t substream) {
  v1::GetCursorRequest request;
  request.set_stream(arguments.stream);
  request.set_substream(substream);
  v1::GetCursorResponse held;
  HW_RETURN_IF_ERROR(session.Call("StreamService/GetCursor", request, held));
  const v1::Cursor& cursor = held.cursor();
  if (cursor.has_hold())
    Warn("this cursor is held, and may be behind; see `headwater cursor holds`");
  const core::Int128 position = cursor.exhausted() ? core::kTwoTo64 : cursor.position();
  return PrintPosition(arguments, substream, position);
}

absl::Status AdvanceCursor(Session& session, const CursorArguments& arguments, uint64_t substream) {
  HW_ASSIGN_OR_RETURN(const uint64_t positions, ParseUnrounded("positions", arguments.amount));
  HW_ASSIGN_OR_RETURN(const Client client, session.client());
  HW_ASSIGN_OR_RETURN(const Stream stream, client.Checkout(arguments.stream));
  HW_ASSIGN_OR_RETURN(const uint64_t first, stream.AdvanceCursor(positions, {substream}));
  HW_RETURN_IF_ERROR(session.StoreMarks());
  return PrintPosition(arguments, substream, first);
}

absl::Status ResetCursor(Session& session, const CursorArguments& arguments, uint64_t substream) {
  HW_ASSIGN_OR_RETURN(const uint64_t position, ParseUnrounded("position", arguments.amount));
  HW_ASSIGN_OR_RETURN(const Client client, session.client());
  HW_ASSIGN_OR_RETURN(const Stream stream, client.Checkout(arguments.stream));
  HW_RETURN_IF_ERROR(stream.ResetCursor(position, {substream}));
  HW_RETURN_IF_ERROR(session.StoreMarks());
  return arguments.json ? PrintPosition(arguments, substream, position) : absl::OkStatus();
}

void DefineCursor(Command& program) {
  const auto arguments = std::make_shared<CursorArguments>();
  Command cursor =
      program.Subcommand("cursor", "Show or move the position that `draw --next` uses");
  cursor.Examples({"headwater cursor advance queue/arrivals --positions 1000",
                   "headwater cursor show queue/arrivals",
                   "headwater cursor reset queue/arrivals"});
  const auto define = [&](const char* name, const char* help, decltype(&ShowCursor) action) {
    Command command = cursor.Subcommand(name, help);
    command.StreamName(arguments->stream)
        .Option("--substream", arguments->substream, "Whose cursor")
        .JsonFlag(arguments->json)
        .Run([arguments, action](Session& session) -> absl::Status {
          HW_ASSIGN_OR_RETURN(const uint64_t substream,
                              ParseUnrounded("substream", arguments->substream));
          return action(session, *arguments, substream);
        });
    return command;
  };
  define("show", "Print where the cursor stands", ShowCursor);
  define("advance", "Take a range from the cursor, and print where it starts", AdvanceCursor)
      .Required("-n,--positions,--count", arguments->amount, "The range's length, in positions");
  define("reset", "Put the cursor at a position, so that ranges are given out again", ResetCursor)
      .Option("--position", arguments->amount, "Where");
  DefineHoldCommands(cursor);
}

const Registration kCursorCommand(15, DefineCursor);

}  // namespace
}  // namespace headwater::cli
