#include "server/service/reply_memory.h"

#include "absl/strings/str_cat.h"
#include "core/base/large_vector.h"
#include "server/rpc/gate.h"

namespace headwater::server {

struct ReplyMemory::Account : FairShare {
  using FairShare::FairShare;
};

struct ReplyMemory::Loan {
  std::shared_ptr<Account> account;
  FairShare::Lease lease;
  std::unique_ptr<std::byte[]> room;
};

ReplyMemory::ReplyMemory(size_t limit_bytes) : account_(std::make_shared<Account>(limit_bytes)) {}

size_t ReplyMemory::PartBytes() const {
  const bool plentiful = account_->taken() < account_->total() / 8;
  return plentiful ? size_t{1} << 20 : size_t{64} << 10;
}

size_t ReplyMemory::PartsAhead() const {
  // One is made while one is sent. More would only leave the cache while they wait.
  return account_->taken() < account_->total() / 16 ? 2 : 1;
}

absl::StatusOr<grpc::Slice> ReplyMemory::Take(const std::string& peer, size_t bytes, size_t extra) {
  if (bytes == 0) return grpc::Slice();
  FairShare::Lease lease = account_->Take(peer, bytes + extra);
  if (!lease) {
    return Busy(absl::StrCat("too many replies are waiting to be read; the limit is ",
                             account_->total() >> 20, " MiB (--reply-memory)"));
  }
  // Values start on a cache line, or each wide store and load of them would touch two.
  constexpr size_t kCacheLine = 64;
  size_t padded = bytes + kCacheLine;
  auto room = std::make_unique_for_overwrite<std::byte[]>(padded);
  void* start = room.get();
  std::align(kCacheLine, bytes, start, padded);
  core::PreferHugePages(start, bytes);
  auto* loan = new Loan{account_, std::move(lease), std::move(room)};
  return grpc::Slice(
      start, bytes, [](void* ended) { delete static_cast<Loan*>(ended); }, loan);
}

}  // namespace headwater::server
