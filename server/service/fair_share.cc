#include "server/service/fair_share.h"

namespace headwater::server {

bool FairShare::Take(const std::string& holder, size_t amount) {
  const absl::MutexLock lock(&mutex_);
  const size_t free = total_ - taken_;
  const auto found = held_.find(holder);
  if (amount > free || (found != held_.end() && found->second >= free)) return false;
  held_[holder] += amount;
  taken_ += amount;
  return true;
}

void FairShare::Return(const std::string& holder, size_t amount) {
  const absl::MutexLock lock(&mutex_);
  taken_ -= amount;
  if ((held_[holder] -= amount) == 0) held_.erase(holder);
}

size_t FairShare::taken() const {
  const absl::MutexLock lock(&mutex_);
  return taken_;
}

}  // namespace headwater::server
