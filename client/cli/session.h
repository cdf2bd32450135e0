#pragma once

#include <google/protobuf/message.h>

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "client/cli/marks_file.h"
#include "headwater/client.h"

namespace headwater::cli {

// The server that the global options name. Nothing connects until a command asks.
class Session {
 public:
  explicit Session(ClientOptions options, const std::string& marks_file = {})
      : options_(std::move(options)) {
    if (!marks_file.empty()) marks_.emplace(marks_file);
  }

  const ClientOptions& options() const { return options_; }
  absl::StatusOr<Client> client();

  // A unary call with retries. `method` is like "SeedService/GetSeed".
  absl::Status Call(absl::string_view method, const google::protobuf::Message& request,
                    google::protobuf::Message& response);

  // Writes the file that --marks names, if any.
  absl::Status StoreMarks();

 private:
  ClientOptions options_;
  std::optional<Client> client_;
  std::optional<MarksFile> marks_;
};

}  // namespace headwater::cli
