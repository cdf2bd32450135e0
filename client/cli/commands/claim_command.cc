#include "client/cli/command.h"
#include "client/cli/judging/json.h"
#include "client/cli/output.h"
#include "client/cli/session.h"
#include "core/base/status.h"
#include "headwater/client.h"

namespace headwater::cli {
namespace {

struct ClaimArguments {
  std::string stream;
  std::string worker;
  bool json = false;
};

absl::Status RunClaim(Session& session, const ClaimArguments& arguments) {
  HW_ASSIGN_OR_RETURN(const Client client, session.client());
  HW_ASSIGN_OR_RETURN(const Stream stream, client.Checkout(arguments.stream));
  HW_ASSIGN_OR_RETURN(const uint64_t substream, stream.Claim(arguments.worker));
  HW_RETURN_IF_ERROR(session.StoreMarks());
  if (!arguments.json) return Print(absl::StrCat(substream, "\n"));
  return Print(JsonText({{"stream", arguments.stream},
                         {"worker", arguments.worker},
                         {"substream", absl::StrCat(substream)}}));
}

void DefineClaim(Command& program) {
  const auto arguments = std::make_shared<ClaimArguments>();
  program.Subcommand("claim", "Print the number of a substream that no other worker has")
      .StreamName(arguments->stream)
      .Required("--worker", arguments->worker, "A key; the same key gets the same substream again")
      .JsonFlag(arguments->json)
      .Examples({"mine=$(headwater claim queue/arrivals --worker task-17)",
                 "headwater draw queue/arrivals --substream \"$mine\" -n 5"})
      .Run([arguments](Session& session) { return RunClaim(session, *arguments); });
}

const Registration kClaimCommand(13, DefineClaim);

}  // namespace
}  // namespace headwater::cli
