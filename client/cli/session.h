#pragma once

#include <google/protobuf/message.h>

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "headwater/client.h"

namespace headwater::cli {

// The server that the global options name. Nothing connects until a command asks.
class Session {
 public:
  explicit Session(ClientOptions options) : options_(std::move(options)) {}

  const ClientOptions& options() const { return options_; }
  absl::StatusOr<Client> client();

  // A unary call with retries. `method` is like "SeedService/GetSeed".
  absl::Status Call(absl::string_view method, const google::protobuf::Message& request,
                    google::protobuf::Message& response);

 private:
  ClientOptions options_;
  std::optional<Client> client_;
};

}  // namespace headwater::cli
