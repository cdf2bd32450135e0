#include "server/rpc/fair_share.h"

#include <utility>

#include "core/base/locks.h"

namespace headwater::server {

FairShare::Lease FairShare::Take(const std::string& holder, size_t amount) {
  Return terms{holder, amount, 0};
  const MutexLock lock(mutex_);
  const size_t free = total_ - taken_;
  const auto found = held_.find(holder);
  if (found != held_.end()) terms.held_before = found->second;
  if (amount > free || terms.held_before >= free) return nullptr;
  held_[holder] += amount;
  taken_ += amount;
  return {this, std::move(terms)};
}

void FairShare::Return::operator()(FairShare* share) const {
  const MutexLock lock(share->mutex_);
  share->taken_ -= amount;
  if ((share->held_[holder] -= amount) == 0) share->held_.erase(holder);
}

size_t FairShare::taken() const {
  const MutexLock lock(mutex_);
  return taken_;
}

}  // namespace headwater::server
