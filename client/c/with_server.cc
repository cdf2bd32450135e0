#include "client/c/bridge.h"

namespace headwater::c {

absl::StatusOr<Client> ConnectToServer(ClientOptions options) {
  return Client::Connect(std::move(options));
}

}  // namespace headwater::c
