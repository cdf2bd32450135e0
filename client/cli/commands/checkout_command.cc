#include "absl/strings/str_join.h"
#include "client/cli/command.h"
#include "client/cli/output.h"
#include "client/cli/session.h"
#include "core/base/integers.h"
#include "core/base/status.h"

namespace headwater::cli {
namespace {

struct CheckoutArguments {
  std::string stream;
  CheckoutOptions options;
  bool json = false;
};

absl::Status PrintDescriptor(const v1::StreamDescriptor& stream) {
  const v1::SeedDefinition& seed = stream.definition();
  const auto count = [](uint64_t last) { return core::Readable(core::Int128{last} + 1); };
  std::vector<std::vector<std::string>> rows = {
      {"stream", stream.stream()},
      {"description", stream.description()},
      {"engine", seed.engine()},
      {"seed", seed.value()},
      {"state", absl::StrJoin(seed.state(), ",")},
      {"like", seed.like()},
      {"spacing", seed.spacing()},
      {"index", absl::StrCat(stream.index())},
      {"fingerprint", stream.fingerprint()},
      {"substreams", count(stream.capacity().last_substream())},
      {"positions", count(stream.capacity().last_position())}};
  std::erase_if(rows, [](const auto& row) { return row[1].empty(); });
  return PrintTable(rows);
}

absl::Status RunCheckout(Session& session, const CheckoutArguments& arguments) {
  HW_ASSIGN_OR_RETURN(const Client client, session.client());
  HW_ASSIGN_OR_RETURN(const Stream stream, client.Checkout(arguments.stream, arguments.options));
  return arguments.json ? Print(ToJson(stream.descriptor())) : PrintDescriptor(stream.descriptor());
}

void DefineCheckout(Command& program) {
  const auto arguments = std::make_shared<CheckoutArguments>();
  program.Subcommand("checkout", "Record a stream, and print all that is needed to recompute it")
      .StreamName(arguments->stream)
      .Option("--description", arguments->options.description,
              "Free text, kept if the stream is new")
      .JsonFlag(arguments->json)
      .Examples({"headwater checkout pricing-2027/paths", "headwater checkout queue/0 --json"})
      .Run([arguments](Session& session) { return RunCheckout(session, *arguments); });
}

const Registration kCheckoutCommand(12, DefineCheckout);

}  // namespace
}  // namespace headwater::cli
