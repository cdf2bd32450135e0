#include "client/cli/command.h"
#include "client/cli/output.h"
#include "client/cli/ping.h"
#include "client/cli/session.h"
#include "core/base/status.h"

namespace headwater::cli {
namespace {

void DefinePing(Command& program) {
  program.Subcommand("ping", "Exit with 0 if the server is serving")
      .Examples({"headwater --server 127.0.0.1:50051 ping"})
      .Run([](Session& session) {
        HW_RETURN_IF_ERROR(Ping(session.options()));
        return Print("serving\n");
      });
}

const Registration kPingCommand(200, DefinePing);

}  // namespace
}  // namespace headwater::cli
