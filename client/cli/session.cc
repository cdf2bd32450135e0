#include "client/cli/session.h"

#include "core/base/status.h"

namespace headwater::cli {

absl::StatusOr<Client> Session::client() {
  if (!client_) {
    HW_ASSIGN_OR_RETURN(client_, Client::Connect(options_));
  }
  return *client_;
}

absl::Status Session::Call(absl::string_view method, const google::protobuf::Message& request,
                           google::protobuf::Message& response) {
  HW_ASSIGN_OR_RETURN(const Client server, client());
  return server.Call(method, request, response);
}

}  // namespace headwater::cli
