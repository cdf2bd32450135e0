#include "server/monitor/suspicions.h"

#include <algorithm>
#include <utility>

namespace headwater::server {
namespace {

// Chance raises a suspicion within so many results about once in a thousand times.
constexpr uint64_t kResultsInQuietSpell = 1000;

}  // namespace

bool Suspicion::IsSettled() const {
  return outcome == v1::Suspicion::OUTCOME_CLEARED || outcome == v1::Suspicion::OUTCOME_CONFIRMED;
}

void Suspicions::Raise(Suspicion suspicion, size_t most) {
  passed_since_last_ = 0;
  if (Find(suspicion.subject) != nullptr) return;
  ++raised_;
  ++in_a_row_;
  if (latest_.size() >= most) {
    const auto oldest = std::ranges::find_if(latest_, &Suspicion::IsSettled);
    if (oldest == latest_.end()) {
      // It gets no check, so the others' checks must not make the stream healthy.
      in_a_row_ = std::max(in_a_row_, kRecurring);
      return;
    }
    latest_.erase(oldest);
  }
  suspicion.window = Shortened(std::move(suspicion.window));
  latest_.push_back(std::move(suspicion));
}

void Suspicions::NotePassed(uint64_t results) {
  passed_since_last_ += results;
  if (passed_since_last_ >= kResultsInQuietSpell) in_a_row_ = 0;
}

Suspicion* Suspicions::Find(uint64_t subject) {
  const auto found = std::ranges::find_if(latest_, [&](const Suspicion& suspicion) {
    return suspicion.subject == subject && !suspicion.IsSettled();
  });
  return found == latest_.end() ? nullptr : &*found;
}

void Suspicions::Settle(uint64_t subject, v1::Suspicion::Outcome outcome) {
  Suspicion* const suspicion = Find(subject);
  if (suspicion == nullptr) return;
  suspicion->outcome = outcome;
  if (outcome == v1::Suspicion::OUTCOME_CLEARED) ++cleared_;
}

bool Suspicions::MakeSuspect() const {
  return in_a_row_ >= kRecurring || !std::ranges::all_of(latest_, &Suspicion::IsSettled);
}

size_t Suspicions::MemoryBytes() const {
  constexpr size_t kWindowTextBytes = 512;  // A shortened spec, or a partner's name.
  return latest_.capacity() * (sizeof(Suspicion) + kWindowTextBytes);
}

}  // namespace headwater::server
