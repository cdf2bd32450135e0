#pragma once

#include <functional>
#include <utility>

namespace headwater::internal {

// Lets a binding end this thread's calls to a server, for as long as it lives.
class StopRequest {
 public:
  explicit StopRequest(std::function<bool()> check)
      : check_(std::move(check)), outer_(std::exchange(of_thread, this)) {}
  ~StopRequest() { of_thread = outer_; }

  StopRequest(const StopRequest&) = delete;
  StopRequest& operator=(const StopRequest&) = delete;

  // Once true it stays so, and the check is not asked again.
  bool Ask() { return made_ = made_ || check_(); }
  bool made() const { return made_; }

  friend bool StopRequested();

 private:
  static inline thread_local StopRequest* of_thread = nullptr;

  std::function<bool()> check_;
  StopRequest* outer_;
  bool made_ = false;
};

inline bool StopRequested() {
  return StopRequest::of_thread != nullptr && StopRequest::of_thread->Ask();
}

}  // namespace headwater::internal
