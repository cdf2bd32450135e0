// A small HTTP server for GET requests. Only http_server.cc sees cpp-httplib.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/status/status_server.h"

namespace headwater::server {

struct HttpRequest {
  std::string path;
  std::map<std::string, std::string> query;
  std::string authorization;
};

struct HttpResponse {
  int code = 200;
  std::string body;
  std::string type = "text/plain; charset=utf-8";
  std::map<std::string, std::string> headers = {};
};

class HttpServer {
 public:
  using Handler = std::function<HttpResponse(const HttpRequest&)>;

  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(const StatusServer::Options& options,
                                                           Handler handler);
  virtual ~HttpServer() = default;
  virtual int port() const = 0;
};

}  // namespace headwater::server
