// The seam between the client's classes and whatever makes the values: a server, or this process.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "client/src/marks.h"
#include "headwater/internal/threads.h"
#include "headwater/rows.h"
#include "headwater/v1/seed_service.pb.h"
#include "headwater/v1/stream_service.pb.h"

namespace headwater::internal {

// The most that one unary reply is asked for; more goes by a server stream.
inline constexpr size_t kLargestUnaryBytes = size_t{1} << 20;

// One reply. Its values stay in the buffers where they arrived.
struct Chunk {
  // Moves values to the front of `out`, and shrinks `out` by as much.
  void MoveInto(std::span<std::byte>& out);

  v1::DrawResponse header;
  std::vector<std::span<const std::byte>> parts;
  size_t next_part = 0;
  std::shared_ptr<const void> owner;
};

uint64_t ValuesPerVariate(const v1::DrawResponse& header);
size_t BytesPerValue(v1::DataType type);

// Checks that the replies for one law agree on its type, shape and cost.
class SameLayout {
 public:
  absl::Status Check(const v1::DrawResponse& header);

 private:
  v1::DataType type_ = v1::DATA_TYPE_UNSPECIFIED;
  std::vector<uint32_t> shape_;
  uint64_t cost_ = 0;
};

// A draw that is under way. Its chunks follow each other with no gap and no repeat.
class PendingDraw {
 public:
  virtual ~PendingDraw() = default;
  // There is always a first chunk, though it may have no values.
  virtual bool done() const = 0;
  // Values that are made in this process may be made at the front of `room`, which saves a copy.
  virtual absl::StatusOr<Chunk> Next(std::span<std::byte> room) = 0;
};

using DescriptorPtr = std::shared_ptr<const v1::StreamDescriptor>;

struct DrawMode {
  // Whether the values are known to take at most kLargestUnaryBytes.
  bool small = false;
  // If not empty, the draw is at the cursor, and must be small and remote.
  std::string request_id = {};
  MarkList marks = {};
  // Only for values made in this process. Columns and keys, which must outlive the draw, then need
  // no copy in the request.
  int threads = 1;
  Columns each = {};
  absl::Span<const KeyPart> key = {};
};

// Safe to share between threads, and must outlive its draws.
class Transport {
 public:
  explicit Transport(std::function<void(const std::string&)> on_warning)
      : on_warning_(std::move(on_warning)) {}
  virtual ~Transport() = default;

  // `method` is like "StreamService/Checkout".
  virtual absl::Status Call(absl::string_view method, const google::protobuf::Message& request,
                            google::protobuf::Message& response) = 0;

  // Sends the request and does not wait.
  virtual std::unique_ptr<PendingDraw> StartDraw(const DescriptorPtr& stream,
                                                 v1::DrawRequest request, DrawMode mode) = 0;

  virtual absl::StatusOr<v1::AddressOfResponse> AddressOf(const DescriptorPtr& stream,
                                                          const v1::AddressOfRequest& request) = 0;

  // Whether StartDraw sends a request, and so can move a cursor in the same call.
  virtual bool draws_remotely() const { return false; }

  virtual absl::StatusOr<v1::SeedExport> Export(const std::string& id) = 0;
  virtual absl::StatusOr<v1::ImportSeedResponse> Import(const v1::SeedExport& whole) = 0;

  // Passes on each warning that has not been passed on before.
  void Warn(const std::string& warning);
  void Warn(const google::protobuf::RepeatedPtrField<std::string>& warnings);

  // The law that these keys were first seen to give, among those that it remembers.
  std::string FirstLawAt(const std::string& keys, const std::string& law);

  Marks& marks() { return marks_; }

 private:
  std::function<void(const std::string&)> on_warning_;
  Marks marks_;
  absl::Mutex mutex_;
  std::set<std::string> warned_ ABSL_GUARDED_BY(mutex_);
  std::map<std::string, std::string> keyed_laws_ ABSL_GUARDED_BY(mutex_);
};

// Passes on the reply's warnings, and says so if the seed is new.
absl::StatusOr<v1::CheckoutResponse> CheckOut(Transport& transport,
                                              const v1::CheckoutRequest& request);

// Checks a request, and returns the type, shape and cost of its variates.
absl::StatusOr<v1::DrawResponse> Probe(Transport& transport, const DescriptorPtr& stream,
                                       v1::DrawRequest request);

}  // namespace headwater::internal
