#include "client/cli/command.h"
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
};

using CursorAction = absl::Status (*)(const Stream&, const CursorOptions&,
                                      absl::string_view amount);

absl::Status ShowCursor(const Stream& stream, const CursorOptions& at, absl::string_view /*none*/) {
  HW_ASSIGN_OR_RETURN(const v1::Cursor cursor, stream.GetCursor(at));
  const core::Int128 position = cursor.exhausted() ? core::kTwoTo64 : cursor.position();
  return Print(core::Decimal(position) + "\n");
}

absl::Status AdvanceCursor(const Stream& stream, const CursorOptions& at, absl::string_view by) {
  HW_ASSIGN_OR_RETURN(const uint64_t positions, ParseWhole("positions", by));
  HW_ASSIGN_OR_RETURN(const uint64_t first, stream.AdvanceCursor(positions, at));
  return Print(absl::StrCat(first, "\n"));
}

absl::Status ResetCursor(const Stream& stream, const CursorOptions& at, absl::string_view to) {
  HW_ASSIGN_OR_RETURN(const uint64_t position, ParseWhole("position", to));
  return stream.ResetCursor(position, at);
}

void DefineCursor(Command& program) {
  const auto arguments = std::make_shared<CursorArguments>();
  Command cursor =
      program.Subcommand("cursor", "Show or move the position that `draw --next` uses");
  cursor.Examples({"headwater cursor show queue/arrivals",
                   "headwater cursor advance queue/arrivals --positions 1000",
                   "headwater cursor reset queue/arrivals"});
  const auto define = [&](const char* name, const char* help, CursorAction action) {
    Command command = cursor.Subcommand(name, help);
    command.Required("stream", arguments->stream, "SEED_ID/NAME")
        .Option("--substream", arguments->substream, "Whose cursor")
        .Run([arguments, action](Session& session) -> absl::Status {
          HW_ASSIGN_OR_RETURN(const uint64_t number, ParseWhole("substream", arguments->substream));
          HW_ASSIGN_OR_RETURN(const Client client, session.client());
          HW_ASSIGN_OR_RETURN(const Stream stream, client.Checkout(arguments->stream));
          return action(stream, {.substream = number}, arguments->amount);
        });
    return command;
  };
  define("show", "Print where the cursor stands", ShowCursor);
  define("advance", "Take a range from the cursor, and print where it starts", AdvanceCursor)
      .Required("--positions", arguments->amount, "The range's length");
  define("reset", "Put the cursor at a position, so that ranges are given out again", ResetCursor)
      .Option("--position", arguments->amount, "Where");
}

const Registration kCursorCommand(15, DefineCursor);

}  // namespace
}  // namespace headwater::cli
