#include "client/src/transport.h"

#include <algorithm>
#include <cstdio>
#include <cstring>

#include "core/base/locks.h"

namespace headwater::internal {
namespace {

constexpr size_t kMostRemembered = 10'000;

}  // namespace

void Chunk::MoveInto(std::span<std::byte>& out) {
  while (next_part < parts.size() && !out.empty()) {
    std::span<const std::byte>& part = parts[next_part];
    const size_t bytes = std::min(part.size(), out.size());
    if (part.data() != out.data()) std::copy_n(part.begin(), bytes, out.begin());
    out = out.subspan(bytes);
    part = part.subspan(bytes);
    if (part.empty()) ++next_part;
  }
}

uint64_t ValuesPerVariate(const v1::DrawResponse& header) {
  uint64_t values = 1;
  for (const uint32_t extent : header.shape()) values *= extent;
  return values;
}

size_t BytesPerValue(v1::DataType type) { return type == v1::DATA_TYPE_FLOAT32 ? 4 : 8; }

absl::Status SameLayout::Check(const v1::DrawResponse& header) {
  if (cost_ == 0) {
    type_ = header.dtype();
    shape_.assign(header.shape().begin(), header.shape().end());
    cost_ = header.positions_per_variate();
  }
  if (header.dtype() == type_ && header.positions_per_variate() == cost_ &&
      std::equal(shape_.begin(), shape_.end(), header.shape().begin(), header.shape().end())) {
    return absl::OkStatus();
  }
  return absl::DataLossError("the server's replies differ in the type, shape or cost of a variate");
}

void Transport::Warn(const std::string& warning) {
  {
    const MutexLock lock(mutex_);
    if (warned_.size() == kMostRemembered) warned_.clear();
    if (!warned_.insert(warning).second) return;
  }
  if (on_warning_) {
    on_warning_(warning);
  } else {
    std::fprintf(stderr, "headwater: warning: %s\n", warning.c_str());
  }
}

void Transport::Warn(const google::protobuf::RepeatedPtrField<std::string>& warnings) {
  for (const std::string& warning : warnings) Warn(warning);
}

std::string Transport::FirstLawAt(const std::string& keys, const std::string& law) {
  const MutexLock lock(mutex_);
  if (keyed_laws_.size() == kMostRemembered) keyed_laws_.clear();
  return keyed_laws_.try_emplace(keys, law).first->second;
}

absl::StatusOr<v1::CheckoutResponse> CheckOut(Transport& transport,
                                              const v1::CheckoutRequest& request) {
  v1::CheckoutResponse response;
  absl::Status status = transport.Call("StreamService/Checkout", request, response);
  if (!status.ok()) return status;
  if (response.created_seed()) {
    const std::string id = request.stream().substr(0, request.stream().find('/'));
    transport.Warn("seed " + id + " is new, and was created with the defaults");
  }
  transport.Warn(response.warnings());
  return response;
}

absl::StatusOr<v1::DrawResponse> Probe(Transport& transport, const DescriptorPtr& stream,
                                       v1::DrawRequest request) {
  request.set_count(0);
  absl::StatusOr<Chunk> chunk =
      transport.StartDraw(stream, std::move(request), {.small = true})->Next({});
  if (!chunk.ok()) return chunk.status();
  return std::move(chunk->header);
}

}  // namespace headwater::internal
