#pragma once

#include <google/protobuf/message.h>

#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "headwater/client_options.h"

namespace headwater {
class Client;
namespace internal {
class Connection;
}
}  // namespace headwater

namespace headwater::cli {

// The server that the global options name. Nothing connects until a command asks.
class Session {
 public:
  explicit Session(ClientOptions options) : options_(std::move(options)) {}

  const ClientOptions& options() const { return options_; }
  absl::StatusOr<Client> client();
  // For streaming calls with generated stubs.
  absl::StatusOr<std::shared_ptr<internal::Connection>> connection();

  // A unary call with retries. `method` is like "SeedService/GetSeed".
  absl::Status Call(absl::string_view method, const google::protobuf::Message& request,
                    google::protobuf::Message& response);

 private:
  ClientOptions options_;
  std::shared_ptr<internal::Connection> connection_;
};

}  // namespace headwater::cli
