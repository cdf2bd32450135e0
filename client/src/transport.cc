#include "client/src/transport.h"

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <random>

#include "absl/numeric/int128.h"
#include "absl/strings/str_cat.h"

namespace headwater::internal {
namespace {

// A quasi-random origin is refused only when it is drawn, which must be before the cursor moves.
absl::Status CheckFirstVariate(Transport& transport, v1::DrawRequest request) {
  v1::GetCursorRequest which;
  which.set_stream(request.stream());
  which.set_substream(request.substream());
  v1::GetCursorResponse held;
  absl::Status status = transport.Call("StreamService/GetCursor", which, held);
  if (!status.ok() || held.cursor().position() != 0) return status;
  request.set_count(1);
  request.set_count_in_values(false);
  return transport.StartDraw(std::move(request), {.small = true})->Next().status();
}

}  // namespace

void Chunk::MoveInto(std::span<std::byte>& out) {
  while (next_part < parts.size() && !out.empty()) {
    std::span<const std::byte>& part = parts[next_part];
    const size_t bytes = std::min(part.size(), out.size());
    std::copy_n(part.begin(), bytes, out.begin());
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

void Transport::Warn(const std::string& warning) {
  constexpr size_t kMostRemembered = 10'000;
  {
    const absl::MutexLock lock(&mutex_);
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

absl::StatusOr<v1::DrawResponse> Probe(Transport& transport, v1::DrawRequest request) {
  request.set_count(0);
  absl::StatusOr<Chunk> chunk = transport.StartDraw(std::move(request), {.small = true})->Next();
  if (!chunk.ok()) return chunk.status();
  return std::move(chunk->header);
}

absl::StatusOr<std::unique_ptr<PendingDraw>> StartDrawNext(Transport& transport,
                                                           v1::DrawRequest request, bool small) {
  if (!small) {
    const absl::StatusOr<v1::DrawResponse> layout = Probe(transport, request);
    if (!layout.ok()) return layout.status();
    const uint64_t width = ValuesPerVariate(*layout);
    const bool in_values = request.count_in_values();
    const absl::uint128 variates = in_values ? request.count() / width : request.count();
    const absl::uint128 positions = variates * layout->positions_per_variate();
    // A request that makes no whole variates or overflows is left for the server to refuse.
    small = variates * width * BytesPerValue(layout->dtype()) <= kLargestUnaryBytes ||
            (in_values && request.count() % width != 0) || positions > UINT64_MAX;
    if (!small) {
      if (absl::Status status = CheckFirstVariate(transport, request); !status.ok()) return status;
      v1::AdvanceCursorRequest advance;
      advance.set_stream(request.stream());
      advance.set_fingerprint(request.fingerprint());
      advance.set_substream(request.substream());
      advance.set_positions(static_cast<uint64_t>(positions));
      advance.set_request_id(NewRequestId());
      v1::AdvanceCursorResponse taken;
      absl::Status status = transport.Call("StreamService/AdvanceCursor", advance, taken);
      if (!status.ok()) return status;
      request.set_position(taken.position());
    }
  }
  return transport.StartDraw(std::move(request), {small, small ? NewRequestId() : ""});
}

std::string NewRequestId() {
  std::random_device entropy("/dev/urandom");
  std::string id;
  for (int word = 0; word < 4; ++word) absl::StrAppend(&id, absl::Hex(entropy(), absl::kZeroPad8));
  return id;
}

}  // namespace headwater::internal
