#include "client/c/bridge.h"

namespace headwater::c {

// NOLINTNEXTLINE(performance-unnecessary-value-param): its twin moves it.
absl::StatusOr<Client> ConnectToServer(ClientOptions /*options*/) {
  return absl::UnimplementedError(
      "server: this library has no gRPC; call hw_connect_local, or link headwater::c "
      "(`pkg-config --libs headwater`)");
}

}  // namespace headwater::c
