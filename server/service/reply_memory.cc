#include "server/service/reply_memory.h"

#include "absl/strings/str_cat.h"
#include "core/base/large_vector.h"
#include "proto/mapping/errors.h"
#include "server/service/fair_share.h"

namespace headwater::server {

struct ReplyMemory::Account : FairShare {
  using FairShare::FairShare;
};

struct ReplyMemory::Loan {
  ~Loan() { account->Return(peer, counted); }

  std::shared_ptr<Account> account;
  std::string peer;
  size_t counted;
  std::unique_ptr<std::byte[]> room;
};

ReplyMemory::ReplyMemory(size_t limit_bytes) : account_(std::make_shared<Account>(limit_bytes)) {}

size_t ReplyMemory::PartBytes() const {
  const bool plentiful = account_->taken() < account_->total() / 8;
  return plentiful ? size_t{1} << 20 : size_t{64} << 10;
}

size_t ReplyMemory::PartsAhead() const {
  // With eight, the maker seldom stands idle while the sender waits its turn on a core.
  return account_->taken() < account_->total() / 16 ? 8 : 1;
}

absl::StatusOr<grpc::Slice> ReplyMemory::Take(const std::string& peer, size_t bytes, size_t extra) {
  if (bytes == 0) return grpc::Slice();
  if (!account_->Take(peer, bytes + extra)) {
    return mapping::Because(
        v1::ERROR_REASON_BUSY,
        absl::ResourceExhaustedError(absl::StrCat(
            "server: too many replies are waiting to be read; the limit is ",
            account_->total() >> 20,
            " MiB (--reply-memory), and half of that for one connection. Back off and retry")));
  }
  auto* loan =
      new Loan{account_, peer, bytes + extra, std::make_unique_for_overwrite<std::byte[]>(bytes)};
  core::PreferHugePages(loan->room.get(), bytes);
  return grpc::Slice(
      loan->room.get(), bytes, [](void* ended) { delete static_cast<Loan*>(ended); }, loan);
}

}  // namespace headwater::server
