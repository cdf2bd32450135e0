// What a method's code sees of a call.
#pragma once

#include <google/protobuf/message.h>
#include <grpcpp/support/byte_buffer.h>

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "server/access/access_policy.h"

namespace headwater::server {

// A call that has been let in.
struct Caller {
  Grant grant;
  std::string peer;  // Its connection, which is what shares of the limits are counted by.
};

class Exchange {
 public:
  virtual const Caller& caller() const = 0;
  // Whether the caller has ended its side, in place of sending another request.
  virtual bool requests_ended() const = 0;
  // Parses the request that has come. Once it has, this leaves `request` as it is.
  virtual absl::Status Receive(google::protobuf::Message& request) = 0;
  // Sends a reply from within a step, and holds the thread until the caller takes it.
  virtual absl::Status SendAndWait(const grpc::ByteBuffer& reply) = 0;

 protected:
  ~Exchange() = default;
};

struct Step {
  enum class Then {
    kEnd,
    kGoOn,   // Once fewer than `most_unsent` replies wait for the caller.
    kRead,   // Once the next request has come, or the requests have ended.
    kSleep,  // Until Dispatcher::WakeSleepers.
  };

  std::optional<grpc::ByteBuffer> reply = {};
  Then then = Then::kEnd;
  size_t most_unsent = 1;
};

// Answers one call, step by step, and holds no thread between steps. The first comes with the first
// request. A step that is interrupted (see checkpoints.h) is taken again.
class Responder {
 public:
  virtual ~Responder() = default;
  // An error ends the call, after the replies so far.
  virtual absl::StatusOr<Step> Next(Exchange& exchange) = 0;
};

grpc::ByteBuffer Encode(const google::protobuf::Message& message);

}  // namespace headwater::server
