#include "client/cli/session.h"

#include "core/base/status.h"

namespace headwater::cli {

absl::StatusOr<Client> Session::client() {
  if (!client_) {
    HW_ASSIGN_OR_RETURN(const Client connected, Client::Connect(options_));
    if (marks_) HW_RETURN_IF_ERROR(marks_->Load(connected));
    client_ = connected;
  }
  return *client_;
}

absl::Status Session::StoreMarks() {
  return marks_ && client_ ? marks_->Store(*client_) : absl::OkStatus();
}

absl::Status Session::Call(absl::string_view method, const google::protobuf::Message& request,
                           google::protobuf::Message& response) {
  HW_ASSIGN_OR_RETURN(const Client server, client());
  return server.Call(method, request, response);
}

}  // namespace headwater::cli
