#include <memory>

#include "client/cli/command.h"
#include "client/cli/output.h"
#include "client/cli/ping.h"
#include "client/cli/session.h"
#include "core/base/status.h"

namespace headwater::cli {
namespace {

void DefinePing(Command& program) {
  const auto json = std::make_shared<bool>(false);
  program.Subcommand("ping", "Exit with 0 if the server is serving")
      .JsonFlag(*json)
      .Examples({"headwater --server 127.0.0.1:50051 ping"})
      .Run([json](Session& session) {
        HW_RETURN_IF_ERROR(Ping(session.options()));
        return Print(*json ? "{\"status\": \"serving\"}\n" : "serving\n");
      });
}

const Registration kPingCommand(200, DefinePing);

}  // namespace
}  // namespace headwater::cli
