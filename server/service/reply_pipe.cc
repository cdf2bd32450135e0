#include "server/service/reply_pipe.h"

#include <utility>

namespace headwater::server {

ReplyPipe::ReplyPipe(Maker make) : producer_([this, make = std::move(make)] { Produce(make); }) {}

ReplyPipe::~ReplyPipe() {
  const absl::MutexLock lock(&mutex_);
  closed_ = true;
}

absl::StatusOr<ReplyPipe::Part> ReplyPipe::Next() {
  const absl::MutexLock lock(&mutex_, absl::Condition(this, &ReplyPipe::HasPart));
  absl::StatusOr<Part> part = std::move(ready_.front());
  ready_.pop_front();
  return part;
}

void ReplyPipe::Produce(const Maker& make) {
  for (bool more = true; more;) {
    absl::StatusOr<Part> part = make();
    more = part.ok() && !part->last;
    const absl::MutexLock lock(&mutex_);
    if (part.ok()) most_waiting_ = part->most_waiting;
    mutex_.Await(absl::Condition(this, &ReplyPipe::WantsPart));
    if (closed_) return;
    ready_.push_back(std::move(part));
  }
}

}  // namespace headwater::server
