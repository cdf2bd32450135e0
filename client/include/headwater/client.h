#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "headwater/client_options.h"
#include "headwater/reader.h"
#include "headwater/stream.h"
#include "headwater/v1/health.pb.h"
#include "headwater/v1/resources.pb.h"
#include "headwater/v1/seed_service.pb.h"

namespace headwater {

struct SeedOptions {
  v1::FailurePolicy on_failure = v1::FAILURE_POLICY_FLAG;
  std::string description = {};
};

struct CheckoutOptions {
  // Kept from the stream's first checkout.
  std::string description = {};
  // From an earlier descriptor. FAILED_PRECONDITION if the stream has another definition here.
  std::string fingerprint = {};
};

// The way to one server or to a set of replicas. Cheap to copy, and safe to share between threads.
// Calls retry with backoff, and move to the next address when one fails.
//
// gRPC does not survive fork(). In the child of a process that has connected, every call returns
// FAILED_PRECONDITION: fork first and connect in each child, or start workers with exec.
class Client {
 public:
  // Checks the options. The first call reaches the server, or says which address it tried.
  static absl::StatusOr<Client> Connect(ClientOptions options = {});

  explicit Client(std::shared_ptr<internal::Transport> transport)
      : transport_(std::move(transport)) {}

  // Idempotent for the same settings. Checkout creates a seed with the defaults by itself.
  absl::StatusOr<v1::Seed> CreateSeed(const std::string& id,
                                      const v1::SeedDefinition& definition = {},
                                      const SeedOptions& options = {}) const;

  // `stream` is "SEED_ID/NAME".
  absl::StatusOr<Stream> Checkout(const std::string& stream,
                                  const CheckoutOptions& options = {}) const;

  // Goes on from Reader::Save or BufferedReader::Save. FAILED_PRECONDITION if the stream has
  // another definition here.
  absl::StatusOr<Reader> Restore(const std::string& saved) const;

  // What this client has seen of cursors and claims, as text for a checkpoint. A client that adds
  // it to its own is refused by a ledger that has lost those writes, as this one would be.
  std::string SaveMarks() const;
  absl::Status RestoreMarks(const std::string& saved) const;

  absl::StatusOr<v1::StreamHealth> Health(const std::string& stream) const;

  // All that the ledger holds of a seed, and its addition to a ledger: all of it or nothing.
  absl::StatusOr<v1::SeedExport> Export(const std::string& id) const;
  absl::StatusOr<v1::ImportSeedResponse> Import(const v1::SeedExport& whole) const;

  // Any unary call of the contract, with retries. `method` is like "SeedService/GetSeed".
  absl::Status Call(absl::string_view method, const google::protobuf::Message& request,
                    google::protobuf::Message& response) const;

 private:
  std::shared_ptr<internal::Transport> transport_;
};

}  // namespace headwater
