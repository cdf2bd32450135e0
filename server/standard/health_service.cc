#include "server/standard/health_service.h"

#include <algorithm>

#include "core/base/text.h"

namespace headwater::server {

class HealthService::Watch final : public Responder {
 public:
  explicit Watch(HealthService& service) : service_(service) {}

  absl::StatusOr<Step> Next(Exchange& exchange) override {
    HW_RETURN_IF_ERROR(exchange.Receive(request_));
    const State state = service_.state_;
    const Response now = service_.StatusOf(request_, state);
    Step step{.then = state == State::kStopping ? Step::Then::kEnd : Step::Then::kSleep};
    if (std::exchange(told_, now.status()) != now.status()) step.reply = Encode(now);
    return step;
  }

 private:
  HealthService& service_;
  Request request_;
  Response::ServingStatus told_ = Response::UNKNOWN;
};

HealthService::HealthService(Methods& methods, Dispatcher& dispatcher)
    : methods_(methods), dispatcher_(dispatcher) {
  Methods::Of add(methods, *this, "grpc.health.v1.Health");
  // It is not marked as brief, so that an answer shows the scheduler to be alive too.
  add.Unary("Check", &HealthService::Check, {.standard = true});
  add.Stepwise<Watch>("Watch", {.standard = true});
}

void HealthService::Set(State state) {
  State before = state_;
  while (before < state && !state_.compare_exchange_weak(before, state)) {
  }
  dispatcher_.WakeSleepers();
}

absl::StatusOr<HealthService::Response> HealthService::Check(const Caller& /*any*/,
                                                             const Request& request) {
  Response response = StatusOf(request, state_);
  if (response.status() != Response::SERVICE_UNKNOWN) return response;
  return absl::NotFoundError(
      absl::StrCat("service: there is no ", core::Quoted(request.service())));
}

HealthService::Response HealthService::StatusOf(const Request& request, State state) const {
  const std::string& name = request.service();
  Response response;
  if (!name.empty() && std::ranges::count(methods_.services(), name) == 0) {
    response.set_status(Response::SERVICE_UNKNOWN);
  } else {
    response.set_status(state == State::kServing ? Response::SERVING : Response::NOT_SERVING);
  }
  return response;
}

}  // namespace headwater::server
