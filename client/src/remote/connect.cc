#include "client/src/local_compute.h"
#include "client/src/remote/connection.h"
#include "headwater/client.h"

namespace headwater {
namespace {

// Asks each address once, over a connection that ends with the call.
internal::Marks::AskEach AskEachAddress(const internal::Connection& connection) {
  ClientOptions hasty = connection.options();
  hasty.connect_timeout = hasty.reply_timeout = absl::Seconds(1);
  hasty.retry_timeout = absl::ZeroDuration();
  return [hasty, addresses = connection.addresses()](const v1::GetCursorRequest& request) {
    std::vector<internal::Marks::Answer> answers;
    for (const std::string& address : addresses) {
      ClientOptions options = hasty;
      options.server = address;
      const auto one = internal::Connection::Open(std::move(options));
      v1::GetCursorResponse reply;
      const absl::Status status =
          one.ok() ? (*one)->Call("StreamService/GetCursor", request, reply) : one.status();
      answers.push_back({address, status, std::move(reply)});
    }
    return answers;
  };
}

}  // namespace

absl::StatusOr<Client> Client::Connect(ClientOptions options) {
  const auto connection = internal::Connection::Open(std::move(options));
  if (!connection.ok()) return connection.status();
  std::shared_ptr<internal::Transport> transport = *connection;
  if ((*connection)->options().compute == Compute::kLocal) {
    if (headwater_compute_locally == nullptr) {
      return absl::FailedPreconditionError(
          "compute: local (from the options or HEADWATER_COMPUTE) needs a program that links "
          "headwater::local, and this one has only headwater::client");
    }
    ClientOptions impatient = (*connection)->options();
    impatient.connect_timeout = impatient.reply_timeout = absl::Seconds(2);
    impatient.retry_timeout = absl::ZeroDuration();
    // The audit says by itself that a server is away, and in the caller's thread.
    impatient.on_warning = [](const std::string& /*warning*/) {};
    const auto auditor = internal::Connection::Open(std::move(impatient));
    if (!auditor.ok()) return auditor.status();
    headwater_compute_locally((*connection)->options(), *auditor, transport);
  }
  if ((*connection)->addresses().size() > 1) {
    transport->marks().SetAskEach(AskEachAddress(**connection));
  }
  return Client(std::move(transport));
}

}  // namespace headwater
