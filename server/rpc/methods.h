#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/container/node_hash_map.h"
#include "core/base/status.h"
#include "server/rpc/responder.h"

namespace headwater::server {

struct MethodTraits {
  // It is mostly done in microseconds, so it is first tried on the thread that read the request.
  bool brief = false;
  // A request with a field that is newer than the server is refused.
  bool strict = false;
  // One of gRPC's own. It needs no token, is not counted, and is answered however busy the server.
  bool standard = false;
};

struct Method {
  std::string name;
  MethodTraits traits;
  std::function<std::unique_ptr<Responder>()> respond;
};

// All that the server serves. It is filled before the first call.
class Methods {
 public:
  // Adds the methods of one service.
  template <typename Service>
  class Of {
   public:
    Of(Methods& methods, Service& service, std::string name)
        : methods_(methods), service_(service), name_(std::move(name)) {}

    template <typename Request, typename Response>
    using Handler = absl::StatusOr<Response> (Service::*)(const Caller&, const Request&);

    // A handler may block on the ledger. Until it has written there, it may be run again.
    template <typename Request, typename Response>
    void Unary(const char* name, Handler<Request, Response> handle, MethodTraits traits = {}) {
      Stepwise<UnaryResponder<Request, Response>>(name, traits, handle);
    }

    // Each call gets a `Kind`, made from the service and the arguments.
    template <typename Kind, typename... Arguments>
    void Stepwise(const char* name, MethodTraits traits = {}, Arguments... arguments) {
      methods_.Add(name_, {name, traits, [&service = service_, arguments...] {
                             return std::make_unique<Kind>(service, arguments...);
                           }});
    }

   private:
    template <typename Request, typename Response>
    class UnaryResponder final : public Responder {
     public:
      UnaryResponder(Service& service, Handler<Request, Response> handle)
          : service_(service), handle_(handle) {}

      absl::StatusOr<Step> Next(Exchange& exchange) override {
        HW_RETURN_IF_ERROR(exchange.Receive(request_));
        HW_ASSIGN_OR_RETURN(const Response reply, (service_.*handle_)(exchange.caller(), request_));
        return Step{Encode(reply)};
      }

     private:
      Service& service_;
      const Handler<Request, Response> handle_;
      Request request_;
    };

    Methods& methods_;
    Service& service_;
    const std::string name_;
  };

  // Null if there is none. A path is "/PACKAGE.SERVICE/METHOD".
  const Method* Find(absl::string_view path) const;
  const std::vector<std::string>& services() const { return services_; }

 private:
  void Add(const std::string& service, Method method);

  absl::node_hash_map<std::string, Method> by_path_;
  std::vector<std::string> services_;
};

}  // namespace headwater::server
