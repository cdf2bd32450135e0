#include "client/c/bridge.h"

#include <cstdio>
#include <cstring>
#include <mutex>
#include <new>

#include "core/base/interrupt.h"
#include "core/base/text.h"
#include "headwater/errors.h"
#include "headwater/internal/stop_request.h"

namespace headwater::c {
namespace {

// Fixed, so that running out of memory can be reported too.
thread_local std::array<char, 2048> last_error = {};
thread_local std::array<char, 64> last_reason = {};

struct WarningHandler {
  hw_warning_handler handle = nullptr;
  void* context = nullptr;
};

struct Stopped {};

thread_local hw_stop_check stop_check = nullptr;
thread_local void* stop_context = nullptr;

absl::Status RunStoppable(absl::FunctionRef<absl::Status()> body) {
  if (stop_check == nullptr) return body();
  internal::StopRequest stop([] { return stop_check(stop_context) != 0; });
  const core::ScopedInterruptHook hook([&stop](core::Activity /*activity*/) {
    if (stop.Ask()) throw Stopped();
  });
  absl::Status status = body();
  if (!status.ok() && stop.made()) throw Stopped();
  return status;
}

std::mutex handler_mutex;
WarningHandler warning_handler;

hw_code Failed(absl::StatusCode code, absl::string_view message, absl::string_view reason = "") {
  last_reason[reason.copy(last_reason.data(), last_reason.size() - 1)] = '\0';
  last_error[message.copy(last_error.data(), last_error.size() - 1)] = '\0';
  switch (code) {
    case absl::StatusCode::kCancelled:
    case absl::StatusCode::kDeadlineExceeded:
    case absl::StatusCode::kAborted:
      return HW_UNAVAILABLE;
    case absl::StatusCode::kUnknown:
      return HW_INTERNAL;
    default:
      return static_cast<hw_code>(code);
  }
}

}  // namespace

hw_code Guarded(std::initializer_list<Pointer> needed,
                absl::FunctionRef<absl::Status()> body) noexcept {
  try {
    for (const Pointer& pointer : needed) {
      if (pointer.value != nullptr || pointer.items == 0) continue;
      return Failed(absl::StatusCode::kInvalidArgument,
                    absl::StrCat(pointer.name, ": must not be NULL"));
    }
    const absl::Status status = RunStoppable(body);
    return status.ok() ? HW_OK
                       : Failed(status.code(), status.message(), internal::ReasonWord(status));
  } catch (const Stopped&) {
    Failed(absl::StatusCode::kCancelled, "the call was interrupted");
    return HW_CANCELLED;
  } catch (const std::bad_alloc&) {
    return Failed(absl::StatusCode::kResourceExhausted, "this process is out of memory");
  } catch (const std::exception& error) {
    return Failed(absl::StatusCode::kInternal, error.what());
  } catch (...) {
    return Failed(absl::StatusCode::kInternal, "an unknown exception was thrown");
  }
}

char* NewText(absl::string_view text) {
  auto* copy = new char[text.size() + 1];
  copy[text.copy(copy, text.size())] = '\0';
  return copy;
}

void Warn(const std::string& warning) {
  std::unique_lock lock(handler_mutex);
  const WarningHandler handler = warning_handler;
  lock.unlock();
  if (handler.handle != nullptr) {
    handler.handle(warning.c_str(), handler.context);
  } else {
    std::fprintf(stderr, "headwater: warning: %s\n", warning.c_str());
  }
}

absl::Status ReadSettings(std::span<const hw_setting> settings,
                          const std::map<absl::string_view, std::string*>& known) {
  for (const hw_setting& setting : settings) {
    if (setting.name == nullptr || setting.value == nullptr) {
      return core::Invalid("settings", "each must have a name and a value");
    }
    const auto found = known.find(setting.name);
    if (found == known.end()) {
      std::vector<absl::string_view> names;
      names.reserve(known.size());
      for (const auto& [name, value] : known) names.push_back(name);
      return core::Invalid("settings", "unknown name ", core::Quoted(setting.name), "; ",
                           core::Suggestion(setting.name, names));
    }
    *found->second = setting.value;
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> ReadFlag(absl::string_view name, absl::string_view value) {
  if (value == "0" || value == "1") return value == "1";
  return core::Invalid(name, "must be 0 or 1; got ", core::Quoted(value));
}

}  // namespace headwater::c

const char* hw_version() { return HEADWATER_VERSION; }

const char* hw_last_error() { return headwater::c::last_error.data(); }

const char* hw_last_reason() { return headwater::c::last_reason.data(); }

void hw_on_warning(hw_warning_handler handler, void* context) {
  const std::lock_guard lock(headwater::c::handler_mutex);
  headwater::c::warning_handler = {handler, context};
}

void hw_on_stop_check(hw_stop_check check, void* context) {
  headwater::c::stop_check = check;
  headwater::c::stop_context = context;
}

void hw_text_free(char* text) { delete[] text; }
