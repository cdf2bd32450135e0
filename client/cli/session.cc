#include "client/cli/session.h"

#include "client/src/connection.h"
#include "core/base/status.h"
#include "headwater/client.h"

namespace headwater::cli {

absl::StatusOr<std::shared_ptr<internal::Connection>> Session::connection() {
  if (connection_ == nullptr) {
    HW_ASSIGN_OR_RETURN(connection_, internal::Connection::Open(options_));
  }
  return connection_;
}

absl::StatusOr<Client> Session::client() {
  HW_ASSIGN_OR_RETURN(auto transport, connection());
  return Client(std::move(transport));
}

absl::Status Session::Call(absl::string_view method, const google::protobuf::Message& request,
                           google::protobuf::Message& response) {
  HW_ASSIGN_OR_RETURN(const auto transport, connection());
  return transport->Call(method, request, response);
}

}  // namespace headwater::cli
