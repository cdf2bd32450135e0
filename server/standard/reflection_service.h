#pragma once

#include "server/rpc/methods.h"

namespace headwater::server {

// grpc.reflection, in v1 and v1alpha. gRPC's own would keep a thread for each call, and knows
// nothing of a generic service's methods.
class ReflectionService {
 public:
  explicit ReflectionService(Methods& methods);

 private:
  class Conversation;

  const Methods& methods_;
};

}  // namespace headwater::server
